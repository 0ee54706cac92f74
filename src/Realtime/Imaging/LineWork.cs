using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>The cube, model and stack of a line under one recipe and one set of bins, and what each still has to catch up on.</summary>
/// <param name="spectra">Those that the cube starts with.</param>
internal sealed class LineWork(PagedRecords records, ImagingSettings settings, ShotIndex shots, PagedTable<GatherSpectrum>? spectra = null)
    : IImagingWork
{
    /// <summary>The background of a longer line is sought in a sample of its supergathers.</summary>
    private const int MostSearched = 800;

    /// <summary>Shots wait for the stack as they were conditioned for the cube. Beyond this, they are read and conditioned again.</summary>
    private const long MostWaitingBytes = 32 << 20;

    private readonly Recipe recipe = records.Layout.Recipe;
    private readonly NumberSet unsolved = [];

    /// <summary>The ids of the shots that are in the cube, and wait for a model to be stacked with.</summary>
    private readonly NumberSet unstacked = [];

    private readonly Dictionary<int, ConditionedShot> waiting = [];

    private LineStatics? statics;
    private (int First, int Last) newest;
    private (int First, int Last) solvedAt;

    public PagedRecords Records => records;

    public SemblanceCube Cube { get; } = new(records.Layout, KernelWidths.Widest, spectra ?? records.Spectra());

    public BruteStack Stack { get; } = new(records, shots);

    public LineStatics Statics => statics ??= new LineStatics(Cube, Stack, shots, settings);

    public LiveModel? Model { get; set; }

    /// <summary>Supergathers that have changed since the last thorough search.</summary>
    public NumberSet Unsettled { get; } = [];

    public GatherLayout Layout
    {
        get => Cube.Layout;
        set => Cube.Layout = value;
    }

    public bool HasModel => Model is not null;

    public bool IsBehind => Cube.Stale.Any();

    public bool HasRestacking => HasModel && Stack.HasRestacking;

    public bool HasSignal => Model is not null && Model.Notes.Values.Any(gather => gather.HasSignal);

    public bool HasMovedOn(int shotsSince) =>
        shotsSince >= 32 || Math.Abs(newest.First - solvedAt.First) * Cube.Layout.Width >= 0.2 * recipe.MaxOffset;

    public void Add(CheckedShot shot, ShotFootprint footprint)
    {
        newest = footprint.Gathers(Cube.Layout);
        Statics.Register(shot);
        Statics.Touch(footprint);
        ConditionedShot conditioned = Cube.Condition(shot);
        Cube.Add(conditioned);
        unstacked.Add(shot.Id);
        if (waiting.Values.Sum(other => other.Bytes) >= MostWaitingBytes || !waiting.TryAdd(shot.Id, conditioned))
            conditioned.Dispose();
    }

    public void MarkStale(ShotFootprint footprint)
    {
        if (waiting.Remove(footprint.Id, out ConditionedShot? outdated))
            outdated.Dispose();
        Statics.Touch(footprint);
        (int first, int last) = footprint.Gathers(Cube.Layout);
        MarkStale(first, last);
    }

    public void MarkStale(int first, int last)
    {
        Cube.MarkStale(first, last);
        Stack.MarkStale(Enumerable.Range(first, last - first + 1));
    }

    public void RestackOneShot() => Stack.Step(Cube.Layout, Model!.Analyses);

    public Background? FindBackground(CancellationToken cancel)
    {
        Refresh(isThorough: false, cancel);
        int stride = 1 + (Cube.Spectra.Count / MostSearched);
        GatherSpectrum[] gathers = [.. Cube.Spectra.Keys.Where((_, i) => i % stride == 0).Select(number => Cube.Spectra[number])];
        if (gathers.Length == 0)
            return null;
        GatherSpectrum middle = gathers[gathers.Length / 2];
        Func<double, double>? start = Expectation.Of(settings, Cube.Layout.Frame) is { } office
            ? time => office.IntervalAt(middle.Along, time, recipe.Time.Last / 5)
            : null;
        return BackgroundSearch.Run(gathers, recipe, LiveModel.Water(gathers.MinBy(gather => gather.WaterDepth), settings), start, cancel);
    }

    public void Restart(Background background, bool isExact = false)
    {
        double spacing = LiveModel.SpacingFor(Cube.Layout);
        int node = (int)Math.Floor(Cube.Layout.CentreOf(Cube.Spectra.First) / spacing);
        Model = new LiveModel(Cube, new SlownessField(background.Layers, spacing, node, background.Column), settings, records);
        unsolved.UnionWith(Cube.Spectra.Keys);
        if (isExact)
            Stack.Clear(Cube.Spectra.Keys);
    }

    public LineImage? Update(bool thorough, int revision, int newestId, IReadOnlyList<Finding> standing, CancellationToken cancel)
    {
        Refresh(thorough, cancel);
        if (Model is null && FindBackground(cancel) is { } background)
            Restart(background);
        if (Model is null)
            return null;
        Solve(Model, thorough, cancel);
        if (thorough && Statics.Align(Model.Analyses, cancel))
        {
            Refresh(thorough, cancel);
            Solve(Model, thorough, cancel);
        }
        return Describe(revision, newestId, [.. Findings(Model, standing)]);
    }

    public LineImage? Describe(int revision, int newestId, ImmutableArray<Finding> findings)
    {
        if (Model is not { Analyses.Count: > 0 })
            return null;
        double chances = Model.Notes.Values.Sum(gather => (double)gather.LiveShare);
        double power = chances > 0 ? Model.Notes.Values.Sum(gather => (double)gather.LiveShare * gather.Power) / chances : 0;
        ImmutableArray<Inference> inferred = RecipeWords.List(Cube.Layout, Model.Field.Spacing, Model.Field.Layers);
        return new LineImage(
            revision, newestId, "live", RecipeWords.Datum(Cube.Layout), power, Model.Model, Stack.Section, findings, inferred)
        {
            Floating = Cube.Layout.Statics.Datum,
            Statics = recipe.Ground.IsLand ? Cube.Layout.Statics : null,
        };
    }

    public void Save(BinaryWriter writer)
    {
        Cube.Measure();
        unsolved.UnionWith(Cube.TakeChanged());
        SlownessField field = Model!.Field;
        writer.WriteArray<int>([.. unsolved.Union(Cube.Stale).Union(Stack.Stale)]);
        writer.Write(field.Layers);
        writer.WriteArray<int>([field.First, field.Last]);
        for (int node = field.First; node <= field.Last; node++)
            writer.WriteArray<double>(field[node]);
        Unsettled.Save(writer);
        Cube.Spectra.Save(writer);
        Model.Save(writer);
        Stack.Save(writer);
        Statics.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        (int[] lagging, Layering layers, int[] ends) = (reader.ReadArray<int>(), reader.ReadLayers(), reader.ReadArray<int>(2));
        SlownessField field = new(layers, LiveModel.SpacingFor(Layout), ends[0], reader.ReadArray<double>(layers.Count));
        for (int node = ends[0] + 1; node <= ends[1]; node++)
        {
            field.Cover(node, node);
            reader.ReadArray<double>(layers.Count).CopyTo(field[node], 0);
        }
        Unsettled.Load(reader);
        Cube.Spectra.Load(reader);
        Model = new LiveModel(Cube, field, settings, records);
        Model.Load(reader);
        Stack.Load(reader);
        Statics.Load(reader);
        Array.ForEach(lagging, gather => MarkStale(gather, gather));
    }

    /// <summary>Brings the model up to date with the cube, and the stack with both.</summary>
    private void Solve(LiveModel model, bool thorough, CancellationToken cancel)
    {
        // A model that has just been started has a long way to go, so it is searched thoroughly whatever the hurry.
        bool isLong = thorough || model.Analyses.Count == 0;
        StackDips used = new(Stack, Cube.Layout), now = new(Stack, Cube.Layout);
        Search(model, used, thorough, isLong, cancel);

        // Dips come from the stack, which needs a model. Where the new stack has others, the model is sought once more.
        unsolved.UnionWith(used.Measured.Where(number => model.Analyses.GetValueOrDefault(number) is { } gather
            && gather.IsUpsetBy(used.Of(number), now.Of(number), recipe)));
        if (unsolved.Count > 0)
            Search(model, now, thorough, isLong, cancel);
    }

    private void Search(LiveModel model, StackDips dips, bool thorough, bool isLong, CancellationToken cancel)
    {
        Unsettled.UnionWith(unsolved);
        foreach (int[] stretch in model.Stretches(thorough ? [.. Unsettled] : [.. unsolved]))
        {
            model.Update(stretch, isLong, dips.Of, cancel);
            unsolved.ExceptWith(stretch);
            Unsettled.ExceptWith(thorough ? stretch : []);
        }
        if (model.HasDiverged)
            throw new ArithmeticException("the solver diverged");
        solvedAt = newest;

        Stack.Review(model.TakeAnalysed(), model.Analyses, gather => !thorough && gather >= newest.First && gather <= newest.Last);
        foreach (int id in unstacked.ToArray())
        {
            using ConditionedShot? shot = waiting.Remove(id, out ConditionedShot? kept) ? kept
                : shots.Read([id]).Select(read => Cube.Condition(read)).SingleOrDefault();
            if (shot is not null)
                Stack.Add(shot, Cube.Layout, model.Analyses);
            unstacked.Remove(id);
            cancel.ThrowIfCancellationRequested();
        }
        Stack.Restack(Cube.Layout, model.Analyses, withDrifted: thorough, cancel);
    }

    private IEnumerable<Finding> Findings(LiveModel model, IReadOnlyList<Finding> standing)
    {
        var support = new SupportFindings(model, Cube.Layout);
        return new AnomalyFinder(model, Cube.Layout, settings.AnomalyPercent / 100, standing).Find()
            .Concat(model.Expected is null ? [] : support.Departures(settings.DeparturePercent / 100, standing))
            .Concat(support.Fading())
            .Concat(support.EdgeOfScan());
    }

    private void Refresh(bool isThorough, CancellationToken cancel)
    {
        Statics.Update(isThorough, cancel);
        Cube.Rebuild((first, last) => shots.Over(first, last, Cube.Layout), cancel);
        Cube.Measure();
        unsolved.UnionWith(Cube.TakeChanged());
    }
}
