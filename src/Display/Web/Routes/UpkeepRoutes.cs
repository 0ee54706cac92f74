using Field.Display.Web.Replies;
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
        routes.Get("/api/setup", _ => upkeep.SetupReport());
        routes.Get("/api/board", _ => upkeep.BoardReport());
        routes.Await("/api/lines", _ => upkeep.LinesReportAsync());
        routes.MapPost("/api/setup", async context =>
        {
            context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = LargestUploadBytes;
            await upkeep.ChangeSetupAsync(await HttpJson.ReadAsync<SetupChange>(context));
            await HttpJson.SendAsync(context, upkeep.SetupReport());
        });

        // What is on a stick is no part of the line, so it takes the token to see it.
        routes.Post<EmptyBody, FilesReply>("/api/stick-files", (_, _) => Task.FromResult(new FilesReply(upkeep.StickFiles())));
        Do<EmptyBody>("/api/shut-down", _ => upkeep.ShutDownAsync());
        Do<ClockBody>("/api/clock", body => upkeep.SetClockAsync(body.Time));
        Do<LineBody>("/api/lines/open", body => upkeep.OpenLineAsync(body.Name));
        Do<LineBody>("/api/lines/remove", body => upkeep.RemoveLineAsync(body.Name));
        routes.Post<CopyBody, FolderReply>("/api/lines/export", async (_, body) => new(await upkeep.ExportLineAsync(body.Name, body.Target)));
        routes.Post<CopyBody, CopyReport>("/api/lines/copy", (_, body) => upkeep.CopyLineAsync(body.Name, body.Target));
        routes.Post<TargetBody, FileReply>("/api/lines/production", async (_, body) =>
            new(await upkeep.SaveProductionAsync(body.Target)));

        void Do<T>(string path, Func<T, Task> work) => routes.Post<T, DoneReply>(path, async (_, body) =>
        {
            await work(body);
            return new();
        });
    }
}
