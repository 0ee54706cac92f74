using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity;

/// <summary>
/// Keeps the model up to date with the cube. Each update searches again, from where the last one ended, on the nodes that the changed
/// supergathers' rays cross, so its cost does not depend on the size of the survey.
/// </summary>
internal sealed class LiveModel(
    GatherLayout layout, PagedTable<GatherSpectrum> spectra, SlownessField slowness, ImagingSettings settings, IPageStore? pages)
{
    /// <summary>A line's nodes in the longest offset: enough to draw a lens that is a fraction of the spread wide.</summary>
    private const int NodesPerOffset = 15;

    /// <summary>Any two traces fit some hyperbola.</summary>
    private const int LeastFold = 3;

    /// <summary>A column's error bar is from the supergathers up to so many away, over which the model itself is smooth.</summary>
    private const int PooledGathers = 2;

    /// <summary>The nodes are paged each time that searches have taken in so many. Those still in use come straight back.</summary>
    private const int NodesPerShedding = 2048;

    private int searched;

    public SlownessField Field => slowness;

    public PagedTable<GatherAnalysis> Analyses { get; } = layout.NewTable<GatherAnalysis>(pages, GatherLayout.UnderUpdate, layout.Width);

    public PagedTable<ModelColumn> Columns { get; } = layout.NewTable<ModelColumn>(pages, GatherLayout.UnderUpdate, layout.Width);

    /// <summary>One for each analysis, by its supergather's number.</summary>
    public SortedList<int, GatherNote> Notes { get; } = [];

    public ContrastMap Contrasts { get; } = new(layout, slowness, settings.AnomalyPercent / 100, pages);

    /// <summary>The supergathers that have been analysed anew. The stack takes them out.</summary>
    public NumberSet Analysed { get; } = [];

    /// <summary>It is not saved, and is given before each search.</summary>
    public VelocityGuide? Guide
    {
        get => Search.Guide;
        set => Search.Guide = value;
    }

    public long GathersTraced => Search.GathersTraced;

    [field: Transient]
    private ModelSearch Search => field ??= new(layout.Recipe, slowness, WaterAt);

    private SearchSchedule Schedule => layout.IsAreal ? SearchSchedule.Patch : SearchSchedule.Line;

    private NodeGrid Grid => slowness.Grid;

    /// <summary>In nodes, from a supergather to the last that its rays cross.</summary>
    private int Reach => (int)(Schedule.RayShare * (Search.Reach + 1));

    /// <summary>A patch has a node in each supergather, and a line one in every two or so.</summary>
    public static NodeGrid GridFor(GatherLayout layout) =>
        layout.IsAreal ? layout.Centres : NodeGrid.Line(Math.Max(layout.Width, layout.Recipe.MaxOffset / NodesPerOffset));

    public static (double Depth, double LogSlowness) Water(GatherSpectrum? gather, ImagingSettings settings) =>
        (gather is { WaterDepth: > 0 } ? gather.WaterDepth : settings.WaterDepthM ?? 0, -Math.Log(settings.WaterMps));

    /// <summary>Parts supergathers into those that are searched together.</summary>
    public List<int[]> Parts(IEnumerable<int> gathers)
    {
        (int Gather, Cell Node)[] all = [.. gathers.Select(gather => (gather, NodeOf(gather)))];
        Dictionary<int, int> columns = Runs(all.Select(one => one.Node.Column)), rows = Runs(all.Select(one => one.Node.Row));
        return [.. all.GroupBy(one => (columns[one.Node.Column], rows[one.Node.Row]), one => one.Gather).Select(part => part.ToArray())];
    }

    /// <summary>Grows the field under some supergathers' rays, and gives the nodes at the supergathers themselves.</summary>
    public CellBox Cover(int[] gathers)
    {
        CellBox nodes = CellBox.Of(gathers.Select(NodeOf));
        slowness.Cover(Grid.Widen(nodes, Reach));
        return nodes;
    }

    /// <summary>If cancelled, it leaves the model as it was.</summary>
    /// <param name="part">One of the <see cref="Parts"/>.</param>
    /// <param name="thorough">Take in more of the ground around it, and search for longer.</param>
    /// <param name="expected">The office's velocities, if it has given any.</param>
    public void Update(int[] part, bool thorough, DipsAt dipsAt, Expectation? expected, CancellationToken cancel)
    {
        SearchEffort effort = thorough ? Schedule.Thorough : Schedule.Quick;
        CellBox free = OutToNearEdges(Grid.Widen(Cover(part), (int)(effort.Margin * Reach)));
        GatherSpectrum[] gathers = [.. SpectraOver(Grid.Widen(free, Reach)).Where(gather => gather.Census.Fold >= LeastFold)];
        Search.Solve(gathers, free, effort.Passes, dipsAt, cancel);
        Describe(Grid.Widen(free, (int)(effort.Analysed * Reach)), dipsAt, expected);
        searched += free.Count;
        if (pages is not null && searched >= NodesPerShedding)
        {
            slowness.Shed(pages);
            searched = 0;
        }
    }

    /// <summary>Works out all that follows from the field for the supergathers at some nodes.</summary>
    /// <exception cref="ArithmeticException">A column has come out that is not finite.</exception>
    public void Describe(CellBox nodes, DipsAt dipsAt, Expectation? expected)
    {
        foreach (GatherAnalysis analysis in Search.Analyse([.. SpectraOver(nodes)], dipsAt))
        {
            Departure departure = expected is null ? default : Departure.Of(analysis, slowness, expected, layout.Recipe.Rows);
            Analyses[analysis.Number] = Guide?.Bind(analysis) ?? analysis;
            Notes[analysis.Number] = GatherNote.Of(analysis) with { Departure = departure };
            Analysed.Add(analysis.Number);
        }
        foreach (int gone in GathersOver(nodes).Where(gather => !spectra.ContainsKey(gather)))
        {
            Analyses.Remove(gone);
            Columns.Remove(gone);
            Notes.Remove(gone);
        }

        CellBox compared = Contrasts.Update(nodes, Analyses, new(slowness, layout.Recipe, dipsAt));
        foreach (int gather in GathersOver(compared).Where(Analyses.ContainsKey))
        {
            Point place = layout.ColumnOf(gather);
            if (Contrasts.BackgroundAt(place) is not { } background)
                continue;
            ModelColumn column = ColumnBuilder.Build(place, Pooled(gather), slowness, background, layout.Recipe);
            column = Guide?.Bind(column, place) ?? column;
            Columns[gather] = column.IsFinite ? column : throw new ArithmeticException("the solver diverged");
        }
    }

    private GatherAnalysis Pooled(int gather)
    {
        IEnumerable<int> near = layout.Centres.Around(layout.CellOf(gather), PooledGathers).Cells.Select(layout.KeyOf);
        return Analyses[gather] with { Sigma = ErrorBars.Pooled([.. near.Where(Analyses.ContainsKey).Select(one => Analyses[one].Sigma)]) };
    }

    /// <summary>For each column or row, the first of its run. A run ends at its limit, or at a gap that keeps searches apart.</summary>
    private Dictionary<int, int> Runs(IEnumerable<int> indices)
    {
        Dictionary<int, int> firstOf = [];
        int first = 0, previous = 0;
        foreach (int index in indices.Distinct().Order())
        {
            if (firstOf.Count == 0 || index - previous > 4 * Reach || index - first >= Schedule.MostNodes)
                first = index;
            firstOf[index] = first;
            previous = index;
        }
        return firstOf;
    }

    /// <summary>The nodes at the field's edge are crossed by few other rays than these, so they are searched with them.</summary>
    private CellBox OutToNearEdges(CellBox box)
    {
        int near = (int)(Schedule.Thorough.Margin * Reach);
        CellBox all = slowness.Box;
        return new(
            new(Lower(box.First.Column, all.First.Column), Lower(box.First.Row, all.First.Row)),
            new(Upper(box.Last.Column, all.Last.Column), Upper(box.Last.Row, all.Last.Row)));

        int Lower(int index, int edge) => index - edge < near ? edge : index;

        int Upper(int index, int edge) => edge - index < near ? edge : index;
    }

    private (double Depth, double LogSlowness) WaterAt(Point place) => Water(spectra.GetValueOrDefault(layout.GatherAt(place)), settings);

    private Cell NodeOf(int gather) => Grid.NodeAt(layout.CentreOf(gather));

    private IEnumerable<int> GathersOver(CellBox nodes) => layout.GathersOver(Grid.BoundsOf(nodes));

    private IEnumerable<GatherSpectrum> SpectraOver(CellBox nodes) =>
        GathersOver(nodes).Select(spectra.GetValueOrDefault).OfType<GatherSpectrum>();
}
