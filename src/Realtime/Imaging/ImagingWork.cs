using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>
/// The statics, cube, model and stack of a line or a patch, under one recipe and one set of bins. It keeps each in step with those
/// before it. It is plain data, and is saved as it stands.
/// </summary>
internal sealed class ImagingWork
{
    /// <summary>Steps of the residual search in one pause. A second finds what the first one's blurred stack hid.</summary>
    private const int ResidualSteps = 2;

    /// <summary>Residuals are sought in parts of so many half offsets, so that a shot which cuts a pause short loses little.</summary>
    private const int ResidualPart = 16;

    /// <summary>With the frame and the statics that it began with, which do for all that needs only the bins.</summary>
    private readonly GatherLayout bins;

    private readonly ImagingSettings settings;
    private readonly ShotIndex shots;
    private readonly IPageStore? pages;
    private readonly StaticsBuilder statics;
    private readonly StaticsDrift drift;

    /// <summary>Supergathers with changes that no thorough search has seen, and with shots that the residual search has not.</summary>
    private readonly NumberSet unsettled = [], unaligned = [];

    /// <summary>The ids of the shots that are in the cube, and wait for a model to be stacked with.</summary>
    private readonly NumberSet unstacked = [];

    private readonly WorkingSpreads spreads = new();

    /// <param name="spectra">Those that the cube starts with.</param>
    public ImagingWork(
        GatherLayout layout, ImagingSettings settings, ShotIndex shots, IPageStore? pages, PagedTable<GatherSpectrum>? spectra = null)
    {
        bins = layout;
        Frame = layout.Frame;
        this.settings = settings;
        this.shots = shots;
        this.pages = pages;
        Cube = spectra is null ? new(layout, pages) : new(layout, pages) { Spectra = spectra };
        Stack = new(layout, pages);
        drift = new(layout, Cube, Stack);
        bool floats = settings.DatumM is null && Recipe.Datum is not null;
        double? flat = Recipe.Ground.Use == StaticsSource.Supplied ? Recipe.Datum : settings.Statics.FlatDatumM;
        statics = new(layout.Statics, Recipe.MaxOffset, Recipe.ArrivalPeriod, floats, flat, pages);
    }

    /// <summary>It may grow, within one generation.</summary>
    public LineFrame Frame { get; set; }

    /// <summary>With the frame and the statics as they are now.</summary>
    public GatherLayout Layout => bins with { Frame = Frame, Statics = statics.Table };

    public Recipe Recipe => bins.Recipe;

    public SemblanceCube Cube { get; }

    public BruteStack Stack { get; }

    public LiveModel? Model { get; private set; }

    public Guidance Guidance { get; private set; } = Guidance.None;

    /// <summary>Some shots are to be read again when there is time.</summary>
    public bool HasRestacking => Model is not null && (!Cube.Backlog.IsEmpty || Stack.HasRestacking);

    public bool HasSignal => Model is not null && Model.Notes.Values.Any(gather => gather.HasSignal);

    private Pace Pace => bins.IsAreal ? Pace.Patch : Pace.Line;

    private Expectation? Expected => Expectation.Of(settings, Frame);

    [field: Transient]
    private Conditioner Conditioner => field ??= new(Recipe, KernelWidths.Widest);

    /// <summary>Some of the unstacked shots, by their ids.</summary>
    [field: Transient]
    private Dictionary<int, ConditionedShot> Waiting => field ??= [];

    public bool HasMovedOn(int shotsSince) => shotsSince >= Pace.ShotsPerUpdate
        || spreads.ColumnsMoved * bins.Width >= Pace.OffsetsPerUpdate * Recipe.MaxOffset;

    public void Add(CheckedShot shot, ShotFootprint footprint)
    {
        spreads.Add(Touch(footprint));
        Cube.KeepRoomFor(spreads.Count);
        Stack.KeepRoomFor(spreads.Count);
        statics.Register(shot.Id, shot.Record.Header, shot.Verdict, Frame);
        ConditionedShot conditioned = new(shot, Layout, Conditioner);
        Cube.Add(conditioned);
        unstacked.Add(shot.Id);
        if (Waiting.Values.Sum(other => other.Bytes) < Pace.MostWaitingBytes)
            Waiting.Add(shot.Id, conditioned);
        else
            conditioned.Dispose();
    }

    /// <summary>A shot has gone or changed, or has come without its samples.</summary>
    public void MarkStale(ShotFootprint footprint)
    {
        if (Waiting.Remove(footprint.Id, out ConditionedShot? outdated))
            outdated.Dispose();
        unstacked.Remove(footprint.Id);
        Cube.Backlog.Unread.Remove(footprint.Id);
        Stack.Backlog.Unread.Remove(footprint.Id);
        foreach (int gather in Touch(footprint).Cells.Select(bins.KeyOf))
        {
            Cube.MarkStale(gather);
            Stack.Backlog.MarkStale(gather);
        }
    }

    /// <summary>The model and the stack follow at the next update. False where nothing is new in it.</summary>
    public bool Steer(Guidance given)
    {
        Guidance before = Guidance;
        Guidance = given;
        Stack.Steer(given, Cube.Spectra.Keys);
        VelocityGuide guide = new(settings, [], Frame, Recipe);
        VelocityPick[] added = [.. given.Picks.Except(before.Picks)];
        Cube.Changed.UnionWith(added.SelectMany(pick => bins.GathersOver(guide.About(pick))).Where(Cube.Spectra.ContainsKey));

        // A search would stay on whatever peak an undone pick had led it to, unless another pick leads it away.
        if (before.Picks.Except(given.Picks).Count() > added.Length)
            Model = null;
        return !given.IsSameAs(before);
    }

    /// <summary>Call it on what has been read from a checkpoint, which does not have the sums of the cube's pass.</summary>
    public void Resume(LineFrame frame)
    {
        Frame = frame;
        Array.ForEach([.. Cube.Backlog.Building], Cube.MarkStale);
    }

    /// <summary>Reads one shot back, for the cube if that is behind and otherwise for the stack.</summary>
    public void RestackOneShot()
    {
        if (Cube.Backlog.IsEmpty)
            StepStack(Model!);
        else
            StepCube();
    }

    /// <summary>Null while the cube is empty.</summary>
    public Background? FindBackground(CancellationToken cancel)
    {
        Refresh(isPause: false, waits: true, cancel);
        return BackgroundSearch.Run(Cube.Spectra, Recipe, settings, Expected, KnownTop.Under(statics.Table), cancel);
    }

    /// <param name="isExact">Nothing of the old model may reach the new one, not even through its stack.</param>
    public void Restart(Background background, bool isExact = false)
    {
        NodeGrid grid = LiveModel.GridFor(bins);
        SlownessField field = new(background.Layers, grid, grid.NodeAt(bins.CentreOf(Cube.Spectra.First)), background.Column);
        Model = new LiveModel(bins, Cube.Spectra, field, settings, pages);
        Cube.Changed.UnionWith(Cube.Spectra.Keys);
        if (isExact)
            Stack.Clear(Cube.Spectra.Keys);
    }

    /// <summary>Brings everything up to date, and gives what there is to report. If cancelled, it can be called again.</summary>
    /// <param name="standing">What was reported last time.</param>
    public ImmutableArray<Finding> Update(bool isPause, IReadOnlyList<Finding> standing, CancellationToken cancel)
    {
        Refresh(isPause, waits: isPause || Pace.KeepsUp, cancel);
        if (Model is null && FindBackground(cancel) is { } background)
            Restart(background);
        if (Model is null)
            return [];
        Solve(Model, isPause, cancel);
        if (isPause)
            Align(Model, cancel);
        if (isPause && !Cube.Backlog.IsEmpty)
        {
            Refresh(isPause, waits: true, cancel);
            Solve(Model, isPause, cancel);
        }
        return
        [
            .. new AnomalyFinder(Model, Layout, standing).Find(statics.Table.MayDrift),
            .. new SupportFindings(Model, Layout).Find(settings.DeparturePercent / 100, standing),
        ];
    }

    /// <summary>The same cube and statics, with no model or stack, for another thread to read the same shots with.</summary>
    public ImagingWork Fork(ShotIndex itsShots)
    {
        ImagingWork fork = new(Layout, settings, itsShots, pages, Cube.Spectra.Fork());
        fork.Steer(Guidance with { Picks = [] });
        return fork;
    }

    /// <summary>Takes a field that was found some other way as its model, and stacks everything with it.</summary>
    public void Adopt(SlownessField field, CancellationToken cancel)
    {
        Model = new LiveModel(bins, Cube.Spectra, field, settings, pages);
        Model.Guide = new(settings with { StackWith = StackVelocities.Model }, [], Frame, Recipe);
        foreach (int[] part in Model.Parts(Cube.Spectra.Keys))
        {
            cancel.ThrowIfCancellationRequested();

            // The last supergathers lie between their node and the next.
            Model.Describe(field.Grid.Widen(Model.Cover(part), 1), _ => null, Expected);
        }
        Stack.Clear(Cube.Spectra.Keys);
        Restack(Model, withDrifted: false, cancel);
    }

    private CellBox Touch(ShotFootprint footprint)
    {
        CellBox cells = footprint.Cells(Layout);
        statics.Touch(footprint.Id, bins.Centres.BoundsOf(cells));
        unaligned.UnionWith(cells.Cells.Select(bins.KeyOf));
        return cells;
    }

    /// <summary>Brings the statics up to date with the shots, and the cube with both.</summary>
    /// <param name="waits">For the stale supergathers to be made again.</param>
    private void Refresh(bool isPause, bool waits, CancellationToken cancel)
    {
        StaticsTolerance tolerance = isPause ? Pace.Paused : Pace.Shooting;
        statics.Fit(midpoints => shots.IdsOver(bins.CellsOver(midpoints), Layout), shots.Archive, Frame, isPause, cancel);
        statics.Level(tolerance.DatumWavelengths, isPause);
        drift.Take(statics.Stations.Changes);
        drift.MarkStale(tolerance.Radians, isPause);
        while (waits && !Cube.Backlog.IsEmpty)
        {
            cancel.ThrowIfCancellationRequested();
            StepCube();
        }
        Cube.Measure();
    }

    /// <summary>Brings the model up to date with the cube, and the stack with both.</summary>
    private void Solve(LiveModel model, bool isPause, CancellationToken cancel)
    {
        // A line's model that has just been started has a long way to go, so it is searched thoroughly whatever the hurry.
        bool isNew = model.Analyses.Count == 0, isThorough = isPause || (isNew && Pace.KeepsUp);
        model.Field.Top = KnownTop.Under(statics.Table);
        model.Guide = new(settings, Guidance.Picks, Frame, Recipe);
        StackDips used = new(Stack, Layout), now = new(Stack, Layout);
        Search(used);

        // Dips come from the stack, which needs a model. Where the new stack has others, the model is sought once more.
        Cube.Changed.UnionWith(used.Outdated(now, model));
        if (Cube.Changed.Count > 0)
            Search(now);

        void Search(StackDips dips)
        {
            unsettled.UnionWith(Cube.Changed);
            foreach (int[] part in model.Parts(isPause ? unsettled : Cube.Changed))
            {
                model.Update(part, isThorough, dips.At, Expected, cancel);
                Cube.Changed.ExceptWith(part);
                if (isPause)
                    unsettled.ExceptWith(part);
            }
            spreads.MarkSearched();
            Stack.Review(model, isFilling: gather => !isPause && (!Pace.KeepsUp || spreads.Holds(bins.CellOf(gather))));
            StackNewShots(model, cancel);
            if (isPause || isNew || Pace.KeepsUp)
                Restack(model, withDrifted: isPause, cancel);
        }
    }

    private void StackNewShots(LiveModel model, CancellationToken cancel)
    {
        foreach (int id in unstacked.ToArray())
        {
            cancel.ThrowIfCancellationRequested();
            using ConditionedShot? shot = Waiting.Remove(id, out ConditionedShot? kept) ? kept : Read(id, IsStacked);
            if (shot is not null)
                Stack.Add(shot, model);
            unstacked.Remove(id);
        }

        bool IsStacked(int gather) => !Stack.Backlog.Stale.Contains(gather);
    }

    /// <summary>Seeks residual statics where a line has new shots, and stacks again with them. The cube is left stale there.</summary>
    private void Align(LiveModel model, CancellationToken cancel)
    {
        // A station's traces reach half an offset beyond any one of them.
        int margin = (int)Math.Ceiling(Recipe.MaxOffset / 2 / bins.Width);
        bool isWanted = settings.Statics.Residual && !bins.IsAreal && Recipe.Ground is { IsLand: true, Use: not StaticsSource.Supplied };
        while (isWanted && unaligned.Count > 0)
        {
            int[] part = unaligned.Lowest(ResidualPart * margin);
            CellBox cells = bins.Centres.Widen(CellBox.Of(part.Select(bins.CellOf)), margin);
            for (int step = 0; step < ResidualSteps; step++)
            {
                Measure(cells, cancel).Apply(statics.Stations);
                drift.Take(statics.Stations.Changes);
                drift.MarkStale(Pace.Paused.Radians, isPause: true);
                if (!Stack.IsStale)
                    break;
                Restack(model, withDrifted: false, cancel);
            }
            unaligned.ExceptWith(part);
        }
        unaligned.Clear();
    }

    private ResidualStatics Measure(CellBox cells, CancellationToken cancel)
    {
        ResidualStatics residuals = new(Recipe.Time.Step, Recipe.Period, Recipe.MaxOffset);

        // The fan filter would blend each receiver's delay with its neighbours'.
        Conditioner unmixed = new(Recipe with { Cleaning = Recipe.Cleaning with { FanSpeed = 0 } }, KernelWidths.Widest);
        foreach (int id in shots.IdsOver(cells, Layout))
        {
            cancel.ThrowIfCancellationRequested();
            using ConditionedShot? shot = shots.Condition(id, Layout, unmixed, gather => cells.Holds(bins.CellOf(gather)));
            if (shot is not null)
                Stack.Compare(shot, residuals);
        }
        return residuals;
    }

    /// <param name="withDrifted">Also the supergathers that the model has left behind, and not only the stale ones.</param>
    private void Restack(LiveModel model, bool withDrifted, CancellationToken cancel)
    {
        while (withDrifted ? Stack.HasRestacking : Stack.IsStale)
        {
            cancel.ThrowIfCancellationRequested();
            StepStack(model);
        }
    }

    private void StepCube() => Step(Cube.Backlog, Cube.BeginPass, Cube.Add, Cube.FinishPass);

    private void StepStack(LiveModel model) => Step(Stack.Backlog, Stack.BeginPass, shot => Stack.Add(shot, model), Stack.FinishPass);

    /// <summary>One shot's worth of a pass over the archive.</summary>
    private void Step(Backlog backlog, Action<Func<NumberSet, IEnumerable<int>>> begin, Action<ConditionedShot> add, Action finish)
    {
        if (!backlog.IsUnderWay)
            begin(gathers => shots.IdsOver(gathers, Layout));
        if (backlog.Unread.Count > 0)
        {
            using ConditionedShot? shot = Read(backlog.Unread.Min, backlog.Building.Contains);
            if (shot is not null)
                add(shot);
            backlog.Unread.Remove(backlog.Unread.Min);
        }
        if (backlog.Unread.Count == 0)
            finish();
    }

    private ConditionedShot? Read(int id, Func<int, bool> wanted) => shots.Condition(id, Layout, Conditioner, wanted);
}
