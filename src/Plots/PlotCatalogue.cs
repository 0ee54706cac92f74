using Field.Realtime.Engine;
using Field.Realtime.Imaging;
using Field.Realtime.Shots;

namespace Field.Plots;

/// <summary>The plots of one line, by name, with what they keep between requests.</summary>
internal sealed class PlotCatalogue(ILineView source)
{
    // One plot at a time, so that no number of browsers takes more than one core from the shots.
    private static readonly SemaphoreSlim Turn = new(1);

    private readonly SpreadRows spread = new();
    private readonly ShotSeriesPlots series = new();
    private readonly BinPlots bins = new();
    private (ShotSummary? Summary, CheckedShot? Shot) lastRead;
    private KeptTrials? lastTrials;

    public static ImmutableArray<string> Names { get; } =
    [
        "shot", "spectrum", "spread", "attribute", "near-traces", "fold", "offsets", "map",
        "velocity", "stack", "semblance", "gather", "slice", "model", "auxiliaries", "vibrators", "near-surface", "refractor", "statics",
        "time-slice", "section", "cell-semblance", "azimuths", "offset-counts", "fk", "noise", "rays", "first-breaks", "misfit",
        "panels", "tests", "test-spectra",
    ];

    public ILineView Source => source;

    public async Task<Figure> DrawAsync(string name, Query query, CancellationToken cancel)
    {
        LineSnapshot line = source.Snapshot;
        Viewport view = Viewport.From(query);

        // The cube may be busy with a model for seconds; other plots do not wait for that.
        Func<Figure> draw = name switch
        {
            "shot" when query.Choice("traces", "raw", "conditioned") == "conditioned" => Later(
                query.ShotIndex(line) is { } index ? await source.ConditionedAsync(line.Shots[index].Id, cancel) : null,
                shot => ShotPlots.Conditioned(shot, view, query)),
            "shot" => () => OfShot("Record", line, query, shot =>
                ShotPlots.Record(shot, view, query, query.Whole("like") is { } id ? source.Read(id) : null, GivenChannels(line, shot.Id))),
            "tests" => () => TestPlots.Records(source, line, view),
            "test-spectra" => () => TestPlots.Spectra(source, line),
            "panels" when query.Choice("of", "speeds", "bands") is var kind => Later(
                await AtPlace((along, _) => TrialsAsync(line, along, kind == "bands" ? null : TimeOf(line, query), cancel)),
                panels => GuidePlots.Trials(line, panels, view, inBands: kind == "bands")),
            "fk" => () => OfShot("F-k", line, query, shot => NoisePlots.Fk(shot, query)),
            "noise" => () => NoisePlots.Bars(source, line, view),
            "spectrum" => () => OfShot("Spectrum", line, query, shot => ShotPlots.Spectrum(shot, view, query)),
            "auxiliaries" => () => OfShot("Auxiliary traces", line, query, shot => SourcePlots.Auxiliaries(shot, view)),
            "vibrators" => () => SourcePlots.Vibrators(line, view, query),
            "spread" => () => SpreadPlot.Draw(source, line, spread, view, query),
            "attribute" => () => ShotSeriesPlots.Attribute(line, view, query),
            "near-traces" => () => series.NearTraces(source, line, view),
            "fold" => () => CoveragePlots.Fold(line, view),
            "offsets" => () => CoveragePlots.Offsets(source, line, spread, view),
            "map" => () => MapPlot.Draw(line, view, query),
            "velocity" => () => SectionPlots.Velocity(line, view, query),
            "stack" => () => SectionPlots.Stack(line, view, query.Choice("statics", "all", "elevation") == "elevation"),
            "near-surface" or "rays" => () => RefractionPlots.Section(line, view, showsRays: name == "rays"),
            "first-breaks" => () => RefractionPlots.Times(source, line, view),
            "misfit" => () => StaticsPlots.Misfit(line, view),
            "refractor" => () => StaticsPlots.Refractor(line, view),
            "statics" => () => StaticsPlots.Statics(line, view),
            "time-slice" or "section" or "cell-semblance" => () => VolumePlots.Draw(name, line, view, query),
            "azimuths" or "offset-counts" => () => bins.Draw(name, source, line, query),
            "model" => () => ModelPlots.Draw(source, line, view, query),
            "semblance" => Later(await AtPlace(source.PanelAsync), panel =>
                MidpointPlots.Semblance(line, panel, view).WithPicks(line, panel is null ? null : new(panel.Along, 0))),
            "gather" => Later(await AtPlace(source.GatherAsync), gather => MidpointPlots.Gather(line, gather, view, query)),
            "slice" => Later(
                line.Image is null ? null : await source.SliceAsync(TimeOf(line, query), cancel),
                slice => MidpointPlots.Slice(line, slice, view)),
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };
        await Turn.WaitAsync(cancel);
        try
        {
            return draw();
        }
        finally
        {
            Turn.Release();
        }

        async Task<T?> AtPlace<T>(Func<double, CancellationToken, Task<T?>> ask) where T : class =>
            ((query.Number("along") * line.Unit.InMetres) ?? MidpointPlots.NewestPlace(line)) is { } along
                ? await ask(along, cancel) : null;
        static Func<Figure> Later<T>(T answer, Func<T, Figure> draw) => () => draw(answer);
    }

    private static double TimeOf(LineSnapshot line, Query query) =>
        query.Number("time", -100, 1000) ?? line.Image?.Model.Time.Last / 2 ?? 0;

    private static HashSet<int> GivenChannels(LineSnapshot line, int shotId) =>
        [.. line.Corrections.Of(shotId).OfType<Correction.FirstBreaks>().SelectMany(given => given.Breaks).Select(one => one.Channel)];

    /// <summary>They cost many shots' conditioning, and zooming asks for the same ones many times.</summary>
    private async Task<TrialPanels?> TrialsAsync(LineSnapshot line, double along, double? time, CancellationToken cancel)
    {
        var asked = (along, time, line.Image?.Revision, line.Edits);
        if (lastTrials is { } last && last.Asked == asked)
            return last.Panels;
        TrialPanels? panels = await source.TrialsAsync(along, time, cancel);
        lastTrials = panels is null ? null : new(asked, panels);
        return panels;
    }

    private Figure OfShot(string title, LineSnapshot line, Query query, Func<CheckedShot, Figure> draw)
    {
        if (query.ShotIndex(line) is not { } index)
            return new Figure(title) { Empty = line.Shots.IsEmpty ? LineAxes.NoShot : "No such record; a reshoot may have replaced it." };

        // Zooming asks for one shot many times.
        ShotSummary summary = line.Shots[index];
        CheckedShot? shot = ReferenceEquals(lastRead.Summary, summary) ? lastRead.Shot : source.Read(summary.Id);
        if (shot is not { Record.Header: { Traces.IsEmpty: false, SampleCount: > 0 } })
            return new Figure(title) { Empty = $"The traces of record {summary.Ffid} cannot be read from the job folder." };

        // Plots take turns, so none is still drawing the one before.
        if (!ReferenceEquals(lastRead.Shot, shot))
            lastRead.Shot?.Record.Recycle();
        lastRead = (summary, shot);
        return draw(shot);
    }

    private sealed record KeptTrials((double Along, double? Time, int? Revision, int Edits) Asked, TrialPanels Panels);
}
