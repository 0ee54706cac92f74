using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Field.Display.Web.Routes;

/// <summary>What the screen shows while the box cannot run. It gives way to the real page by itself.</summary>
internal static class StandbyPage
{
    private const string Style = """
        body { margin: 0; padding: 6vh 6vw; background: #c4161c; color: #fff; font: 24px/1.35 "Liberation Sans", system-ui, sans-serif }
        #cause { padding: 0.7em 1em; background: #fff; color: #0d151c; overflow-wrap: anywhere; white-space: pre-wrap }
        """;

    // It asks before it reloads, since a reload between two tries of the box would end on the browser's own error page.
    private const string Script = """
        setInterval(async () => {
          const response = await fetch("api/status").catch(() => null);
          const cause = document.getElementById("cause").textContent;
          if (response && (response.ok || (await response.json()).error !== cause)) location.reload();
        }, 1000);
        """;

    public static void Map(IEndpointRouteBuilder routes, string cause, string action)
    {
        Serve("/", "text/html", $"""
            <!doctype html>
            <html lang="en">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>fieldqc is not running</title>
            <link rel="stylesheet" href="standby.css">
            <script type="module" src="standby.js"></script>
            <h1 role="alert">Shots are not being checked</h1>
            <p id="cause">{WebUtility.HtmlEncode(cause)}</p>
            <p>{WebUtility.HtmlEncode(action)}</p>
            """);
        Serve("/standby.css", "text/css", Style);
        Serve("/standby.js", "text/javascript", Script);
        routes.Map("/api/{**route}", context =>
        {
            context.Response.Headers["Fieldqc-Standby"] = "1";
            return HttpJson.RefuseAsync(context, StatusCodes.Status503ServiceUnavailable, cause);
        });

        void Serve(string path, string type, string text) => routes.MapGet(path, context =>
        {
            context.Response.ContentType = $"{type}; charset=utf-8";
            return context.Response.WriteAsync(text, context.RequestAborted);
        });
    }
}
