using System.Net;
using Field.Display.Panel;
using Field.Display.Web.Replies;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Field.Display.Web.Routes;

/// <summary>The routes that only look. Each answers from a snapshot and holds nothing while the browser reads the answer.</summary>
internal sealed class ReadRoutes(IAppliance appliance, LampPanel? lamps, bool needsToken, IPAddress listening)
{
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(1);

    private readonly string run = Guid.NewGuid().ToString("N")[..8];
    private PlotCatalogue? plots;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/api/status", context =>
        {
            context.Response.ContentType = "application/json; charset=utf-8";
            return context.Response.WriteAsync(appliance.StatusJson(), context.RequestAborted);
        });
        routes.Await("/api/state", StateAsync);
        routes.Get("/api/job", context =>
        {
            LineSnapshot line = LineOf(context).Snapshot;
            return new JobReply(appliance.Facts(), lamps?.Condition, needsToken, line.ExportedModel, line.Inferred);
        });
        routes.Get("/api/alerts", context =>
        {
            Query query = QueryOf(context);
            LineSnapshot line = LineOf(context).Snapshot;
            string which = query.Choice("which", "all", "open", "shelved", "cleared");
            int? id = query.Whole("id");
            static string Group(Alert alert) => alert.State switch
            {
                AlertState.Shelved => "shelved",
                AlertState.Cleared => "cleared",
                _ => "open",
            };
            bool Wanted(Alert alert) => id is not null ? alert.Id == id : which == "all" || which == Group(alert);
            return new AlertsReply(line.Alerts.Count(Wanted), AlertReport.InOrder(line, Wanted).Take(query.Whole("limit", 1) ?? 100));
        });
        routes.Get("/api/to-do", context => ToDoReport.Of(LineOf(context).Snapshot));
        routes.Get("/api/corrections", context => new CorrectionsReply(LineOf(context).Snapshot.Corrections.Listed()));
        routes.Get("/api/tests", context => TestPlots.Figures(LineOf(context), LineOf(context).Snapshot));
        routes.Get("/api/phone", context => ToDoReport.Phone(listening, context.Connection.LocalPort));
        routes.Get("/api/models", context => ModelsReport.Of(LineOf(context)));
        routes.Get("/api/shot", context => ShotReport.Of(LineOf(context), QueryOf(context)));
        foreach (string name in PlotCatalogue.Names)
            routes.Await($"/api/plots/{name}", context => PlotAsync(context, name));
    }

    private static Query QueryOf(HttpContext context) => new(context.Request.QueryString.Value);

    private ILineView LineOf(HttpContext context) => context.Request.Query["finished"] is [{ } name]
        ? appliance.Upkeep?.Opened(name) ?? throw new BadHttpRequestException($"Line {name} is not open.", StatusCodes.Status410Gone)
        : appliance.Line;

    /// <summary>
    /// Answers at the next change, or after a second with none; a browser that hears nothing knows that the link is down.
    /// </summary>
    private async Task<StateReport> StateAsync(HttpContext context)
    {
        if (QueryOf(context).Number("after", 0, long.MaxValue) is { } revision)
        {
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted);
            patience.CancelAfter(Heartbeat);
            await ((Task)LineOf(context).NextSnapshotAsync((long)revision, patience.Token))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        return StateReport.Of(LineOf(context), run);
    }

    private Task<Figure> PlotAsync(HttpContext context, string name)
    {
        ILineView line = LineOf(context);
        PlotCatalogue? catalogue = plots;
        if (catalogue?.Source != line)
            catalogue = new PlotCatalogue(line);
        plots = catalogue;
        return catalogue.DrawAsync(name, QueryOf(context), context.RequestAborted);
    }
}
