using System.Net;
using System.Security.Cryptography;
using System.Text;
using Field.Display.Web.Routes;
using Microsoft.AspNetCore.Http;

namespace Field.Display.Web;

/// <summary>Decides who may look and who may act, before any route sees a request.</summary>
internal sealed class RequestGuard(string? token, IEnumerable<string> allowedHosts)
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    private readonly HashSet<string> names =
        new([.. allowedHosts, "localhost", Environment.MachineName, $"{Environment.MachineName}.local"], StringComparer.OrdinalIgnoreCase);

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        return Objection(context.Request) is var (status, cause) ? HttpJson.RefuseAsync(context, status, cause) : next(context);
    }

    private (int Status, string Cause)? Objection(HttpRequest request)
    {
        // Another site can point a name of its own at this box (DNS rebinding), but not an address.
        if (!IPAddress.TryParse(request.Host.Host, out _) && !names.Contains(request.Host.Host.TrimEnd('.')))
            return (StatusCodes.Status421MisdirectedRequest,
                "Use the box's IP address, or add this name to allowed_hosts under [display].");

        bool foreign = request.Headers.Origin.Count > 0
            ? !string.Equals(request.Headers.Origin, $"http://{request.Host}", StringComparison.OrdinalIgnoreCase)
            : request.Path != "/" && request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site";
        if (foreign)
            return (StatusCodes.Status403Forbidden, "Pages from other sites may not use this screen.");
        if (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method))
            return null;

        if (token is not null
            && !CryptographicOperations.FixedTimeEquals(Digest($"Bearer {token}"), Digest(request.Headers.Authorization.ToString())))
        {
            request.HttpContext.Response.Headers.WWWAuthenticate = "Bearer";
            return (StatusCodes.Status401Unauthorized, "Actions need the box's token.");
        }

        // A form on another site cannot send this type without the browser asking first.
        return request.HasJsonContentType() ? null : (StatusCodes.Status415UnsupportedMediaType, "Send actions as application/json.");
    }

    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
