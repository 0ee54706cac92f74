using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace Field.Display.Web.Routes;

/// <summary>The routes for the set-up, the board and the finished lines. No action is cancelled with its request.</summary>
internal sealed class UpkeepRoutes(IUpkeep upkeep)
{
    /// <summary>Room for 32 MiB of files in Base64.</summary>
    private const int LargestUploadBytes = 44 << 20;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/api/setup", context => HttpJson.SendAsync(context, upkeep.SetupReport()));
        routes.MapGet("/api/board", context => HttpJson.SendAsync(context, upkeep.BoardReport()));
        routes.MapGet("/api/lines", async context => await HttpJson.SendAsync(context, await upkeep.LinesReportAsync()));
        routes.MapPost("/api/setup", async context =>
        {
            context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = LargestUploadBytes;
            await upkeep.ChangeSetupAsync(await HttpJson.ReadAsync<SetupChange>(context));
            await HttpJson.SendAsync(context, upkeep.SetupReport());
        });

        // What is on a stick is no part of the line, so it takes the token to see it.
        Answer<EmptyBody>("/api/stick-files", _ => Task.FromResult<object>(new { Files = upkeep.StickFiles() }));
        Do<EmptyBody>("/api/shut-down", _ => upkeep.ShutDownAsync());
        Do<ClockBody>("/api/clock", body => upkeep.SetClockAsync(body.Time));
        Do<LineBody>("/api/lines/open", body => upkeep.OpenLineAsync(body.Name));
        Do<LineBody>("/api/lines/remove", body => upkeep.RemoveLineAsync(body.Name));
        Answer<CopyBody>("/api/lines/export", async body => new { Folder = await upkeep.ExportLineAsync(body.Name, body.Target) });
        Answer<CopyBody>("/api/lines/copy", async body => await upkeep.CopyLineAsync(body.Name, body.Target));
        Answer<TargetBody>("/api/lines/production", async body => new { File = await upkeep.SaveProductionAsync(body.Target) });

        void Answer<T>(string path, Func<T, Task<object>> work) =>
            routes.MapPost(path, async context => await HttpJson.SendAsync(context, await work(await HttpJson.ReadAsync<T>(context))));

        void Do<T>(string path, Func<T, Task> work) => Answer<T>(path, async body =>
        {
            await work(body);
            return new { Done = true };
        });
    }

    private sealed record EmptyBody;

    private sealed record ClockBody(DateTimeOffset Time);

    private sealed record LineBody(string Name);

    private sealed record CopyBody(string Name, string Target);

    private sealed record TargetBody(string Target);
}
