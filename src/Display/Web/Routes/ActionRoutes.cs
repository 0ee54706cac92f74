using Field.Acquisition;
using Field.Display.Web.Replies;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Field.Display.Web.Routes;

/// <summary>The routes that change something. Each answers once its action is safe on disk.</summary>
internal sealed class ActionRoutes(IAppliance appliance)
{
    private static readonly double LongestShelfMinutes = OperatorAction.LongestShelving.TotalMinutes;

    public void Map(IEndpointRouteBuilder routes)
    {
        MapAction<AcknowledgeBody>(routes, "/api/acknowledge", body => new OperatorAction.Acknowledge(body.Alert, body.News));
        MapAction<ShelveBody>(routes, "/api/shelve", body => body.Minutes >= 0 && body.Minutes <= LongestShelfMinutes
            ? new OperatorAction.Shelve(body.Alert, TimeSpan.FromMinutes(body.Minutes), body.News)
            : throw new BadInputException("minutes", $"it must be from 0 to {LongestShelfMinutes}"));
        MapAction<NoteBody>(routes, "/api/note", body => (body.Alert, body.Shot) switch
        {
            ({ } alert, null) => new OperatorAction.Note(alert, Note(body.Text)),
            (null, { } shot) => new OperatorAction.NoteShot(shot, Note(body.Text)),
            _ => throw new BadInputException("/api/note", "the body must have either of the fields alert and shot"),
        });
        MapAction<WaiveBody>(routes, "/api/waive", body => new OperatorAction.Waive(body.Key, body.Text is null ? null : Note(body.Text)));
        MapAction<RejectBody>(routes, "/api/reject", body => body.Channel is { } channel
            ? new OperatorAction.RejectChannel(body.Shot, channel, body.Rejected)
            : new OperatorAction.RejectShot(body.Shot, body.Rejected));
        MapAction<CorrectionRequest>(routes, "/api/correct", request => request);
        MapAction<ChooseBody>(routes, "/api/choose-model", body => new OperatorAction.ChooseModel(body.Model));
        routes.Post<RefineBody, ModelsReport>("/api/refine", (context, body) =>
        {
            IRefineMethod method = RefineMethods.Find(body.Method)
                ?? throw new BadInputException("method", $"it must be one of {RefineMethods.Names}");
            RefineStart? start = body.Start is null ? null
                : RefineStart.Parse(body.Start) ?? throw new BadInputException("start", $"it must be {RefineStart.Choices}");
            ILineView line = LineOf(context);
            RefineryOf(line).Start(method, start);
            return Task.FromResult(ModelsReport.Of(line));
        });
        routes.Post<EmptyBody, ModelsReport>("/api/cancel-refine", async (context, _) =>
        {
            ILineView line = LineOf(context);
            await RefineryOf(line).CancelAsync(context.RequestAborted);
            return ModelsReport.Of(line);
        });

        // Neither is cancelled with its request: a tablet that drops off the network must not leave one half done.
        routes.Post<TargetBody, FolderReply>("/api/export", async (_, body) => appliance.Facts().ExportTargets.Contains(body.Target)
            ? new(await appliance.ExportAsync(body.Target, CancellationToken.None))
            : throw new BadInputException(body.Target, "it is not one of the places that the box can export to now"));
        routes.Post<LineBody, LineReply>("/api/next-line", async (context, body) =>
        {
            string name = LineName.Of(body.Name);
            _ = LineOf(context);
            await appliance.StartNextLineAsync(name, CancellationToken.None);
            return new(appliance.Line.Snapshot.Name);
        });
    }

    private static string Note(string text) => text.Trim().Length is > 0 and <= OperatorAction.LongestNote ? text.Trim()
        : throw new BadInputException("text", $"a note has 1 to {OperatorAction.LongestNote} characters");

    private static IRefinery RefineryOf(ILineView line) =>
        line.Refinery ?? throw new BadInputException(line.Snapshot.Name, "this line keeps no refined models");

    private void MapAction<T>(IEndpointRouteBuilder routes, string path, Func<T, OperatorAction> toAction) =>
        routes.Post<T, RevisionReply>(path, async (context, body) =>
        {
            OperatorAction action = toAction(body);
            ILineView line = LineOf(context);
            await line.ActAsync(action, context.RequestAborted);
            return new(line.Snapshot.Revision);
        });

    /// <summary>
    /// Shots and alerts are numbered afresh on each line, so a screen that still shows the last line must not act on this one.
    /// </summary>
    private ILineView LineOf(HttpContext context)
    {
        ILineView line = appliance.Line;
        return context.Request.Query["line"] is [{ } meant] && meant != line.Snapshot.Name
            ? throw new BadHttpRequestException($"The box has moved on to line {line.Snapshot.Name}.", StatusCodes.Status409Conflict)
            : line;
    }
}
