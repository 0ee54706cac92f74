using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;

namespace Field.Display.Web.Routes;

/// <summary>Serves the page from the assembly. Each file has its own route, so no request names a path on disk.</summary>
internal static class PageFiles
{
    private const string Prefix = "page/";

    public static void Map(IEndpointRouteBuilder routes)
    {
        Assembly assembly = typeof(PageFiles).Assembly;
        foreach (string name in assembly.GetManifestResourceNames().Where(name => name.StartsWith(Prefix, StringComparison.Ordinal)))
        {
            string path = name[Prefix.Length..].Replace('\\', '/');
            string type = Path.GetExtension(path) switch
            {
                ".html" => "text/html",
                ".css" => "text/css",
                ".svg" => "image/svg+xml",
                _ => "text/javascript",
            };
            routes.MapMethods(path == "index.html" ? "/" : $"/{path}", ["GET", "HEAD"], async context =>
            {
                await using Stream content = assembly.GetManifestResourceStream(name)!;
                context.Response.ContentType = $"{type}; charset=utf-8";
                context.Response.ContentLength = content.Length;
                await content.CopyToAsync(context.Response.Body, context.RequestAborted);
            });
        }
    }
}
