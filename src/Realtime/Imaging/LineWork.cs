using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>The cube, model and stack of a line under one recipe and one set of bins, and what each still has to catch up on.</summary>
internal sealed class LineWork(GatherLayout layout, ImagingSettings settings, ShotIndex shots)
{
    /// <summary>Shots that wait for a model to be stacked with are held up to this many traces; later ones are read back.</summary>
    private const int MostWaitingTraces = 4000;

    private readonly SortedSet<int> unsolved = [];
    private readonly List<CheckedShot> unstacked = [];
    private (int First, int Last) newest;
    private (int First, int Last) solvedAt;

    public SemblanceCube Cube { get; } = new(layout, KernelWidths.Widest);

    public BruteStack Stack { get; } = new(layout.Recipe);

    public LiveModel? Model { get; set; }

    /// <summary>Supergathers that have changed since the last thorough search.</summary>
    public SortedSet<int> Unsettled { get; } = [];

    public bool HasSignal => Model is not null && Model.Analyses.Values.Any(gather => gather.Support.Strength.Sum() > 3);

    /// <summary>Supergathers whose spectra, model or stack lag behind the shots.</summary>
    public IEnumerable<int> Lagging
    {
        get
        {
            Cube.Measure();
            unsolved.UnionWith(Cube.TakeChanged());
            return unsolved.Union(Cube.Stale).Union(Stack.Stale);
        }
    }

    private Expectation? Expected => settings.Expectations is { Count: > 0 } given ? new Expectation(given, Cube.Layout.Frame) : null;

    public bool HasMovedOn(int shotsSince) =>
        shotsSince >= 32 || Math.Abs(newest.First - solvedAt.First) * Cube.Layout.Width >= 0.2 * layout.Recipe.MaxOffset;

    public void Add(CheckedShot shot, ShotFootprint footprint)
    {
        newest = shots.Gathers(footprint, Cube.Layout);
        Cube.Add(shot);
        if (unstacked.Sum(waiting => waiting.Verdict.Traces.Length) < MostWaitingTraces)
            unstacked.Add(shot);
        else
            Stack.MarkStale(Enumerable.Range(newest.First, newest.Last - newest.First + 1));
    }

    public void MarkStale(ShotFootprint footprint)
    {
        (int first, int last) = footprint.Gathers(Cube.Layout);
        MarkStale(first, last);
    }

    public void MarkStale(int first, int last)
    {
        Cube.MarkStale(first, last);
        Stack.MarkStale(Enumerable.Range(first, last - first + 1));
    }

    /// <summary>Null while the cube is empty.</summary>
    public Background? FindBackground(CancellationToken cancel)
    {
        Refresh(cancel);
        GatherSpectrum[] gathers = [.. Cube.Spectra.Values];
        if (gathers.Length == 0)
            return null;
        Recipe recipe = layout.Recipe;
        GatherSpectrum middle = gathers[gathers.Length / 2];
        Func<double, double>? start = Expected is { } office ? time => office.IntervalAt(middle.Along, time, recipe.Time.Last / 5) : null;
        return BackgroundSearch.Run(gathers, recipe, LiveModel.Water(gathers.MinBy(gather => gather.WaterDepth), settings), start, cancel);
    }

    public void Restart(Background background)
    {
        double spacing = LiveModel.SpacingFor(Cube.Layout);
        int node = (int)Math.Floor(Cube.Spectra.Values.First().Along / spacing);
        Model = new LiveModel(Cube, new SlownessField(background.Layers, spacing, node, background.Column), settings);
        unsolved.UnionWith(Cube.Spectra.Keys);
    }

    /// <summary>Null while there is nothing to model.</summary>
    public LineImage? Update(bool thorough, int revision, int newestId, IReadOnlyList<Finding> standing, CancellationToken cancel)
    {
        Refresh(cancel);
        if (Model is null && FindBackground(cancel) is { } background)
            Restart(background);
        if (Model is null)
            return null;

        // A model that has just been started has a long way to go, so it is searched thoroughly whatever the hurry.
        Unsettled.UnionWith(unsolved);
        Model.Update(thorough ? [.. Unsettled] : [.. unsolved], thorough || Model.Analyses.Count == 0, cancel);
        unsolved.Clear();
        if (thorough)
            Unsettled.Clear();
        solvedAt = newest;

        Stack.Review(Model.Analyses, gather => !thorough && gather >= newest.First && gather <= newest.Last);
        foreach (CheckedShot shot in unstacked)
            Stack.Add(shot, Cube.Layout, Model.Analyses);
        unstacked.Clear();
        Stack.Restack(Cube.Layout, Model.Analyses, ShotsOver, cancel);
        return Describe(revision, newestId, [.. Findings(Model, standing)]);
    }

    public LineImage? Describe(int revision, int newestId, ImmutableArray<Finding> findings)
    {
        if (Model is not { Analyses.Count: > 0 })
            return null;
        double chances = Model.Analyses.Values.Sum(gather => gather.Support.Opportunity);
        double power = chances > 0 ? Model.Analyses.Values.Sum(gather => gather.Support.Opportunity * gather.Support.Power) / chances : 0;
        ImmutableArray<Inference> inferred = RecipeWords.List(Cube.Layout, Model.Field);
        return new LineImage(
            revision, newestId, "live", RecipeWords.Datum(Cube.Layout), power, Model.Model, Stack.Section, findings, inferred);
    }

    private IEnumerable<Finding> Findings(LiveModel model, IReadOnlyList<Finding> standing)
    {
        var support = new SupportFindings(model, Cube.Layout);
        return new AnomalyFinder(model, Cube.Layout, settings.AnomalyPercent / 100, standing).Find()
            .Concat(Expected is { } office ? support.Departures(office, settings.DeparturePercent / 100, standing) : [])
            .Concat(support.Fading())
            .Concat(support.EdgeOfScan());
    }

    private void Refresh(CancellationToken cancel)
    {
        Cube.Rebuild(ShotsOver, cancel);
        Cube.Measure();
        unsolved.UnionWith(Cube.TakeChanged());
    }

    private IEnumerable<CheckedShot> ShotsOver(int first, int last) => shots.Over(first, last, Cube.Layout);
}
