using Field.Display.Panel;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Field.Display.Web;

/// <summary>The routes that only look.</summary>
internal sealed class ReadRoutes(IAppliance appliance, LampPanel? lamps, bool needsToken, CancellationToken stopping)
{
    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/api/status", context =>
        {
            context.Response.ContentType = "application/json; charset=utf-8";
            return context.Response.WriteAsync(appliance.StatusJson(), stopping);
        });
        routes.MapGet("/api/job", context =>
            Replies.SendAsync(context, new { box = appliance.Facts(), lamps = lamps?.Condition, needsToken, appliance.Line.Snapshot.Inferred }));
    }
}
