using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Refraction;
using Field.Realtime.Shots;
using Field.Realtime.Statics;

namespace Field.Realtime.Semblance;

/// <summary>
/// Which CMP bins make up which supergather. On a patch a supergather is about square, and a line is a grid of one row. Bins and
/// supergathers are numbered by <see cref="NodeGrid.KeyOf"/>, so on a line their numbers count along it.
/// </summary>
internal sealed record GatherLayout
{
    // What a table keeps in memory, in longest offsets: twice what a shot changes, and twice what an update of the model does.
    public const int UnderSpread = 2, UnderUpdate = 14;

    /// <summary>The records that the largest search on a patch reads.</summary>
    private const int UnderLargestSearch = 2048;

    public GatherLayout(LineFrame frame, Recipe recipe)
    {
        Recipe = recipe;
        double width = recipe.BinsPerGather * frame.BinWidth;
        Grid = new(frame, recipe.BinsPerGather, frame.IsAreal ? Math.Max(1, (int)Math.Round(width / frame.CrossWidth!.Value)) : 1);
        Centres = new(Grid.Centre(default), new(width, frame.IsAreal ? Grid.Height : 0));
        Datum datum = new(recipe.Datum, recipe.ReplacementVelocity) { Spacing = recipe.MaxOffset / 2, IsAreal = frame.IsAreal };
        SectionGrid section = SectionGrid.For(frame.BinWidth, recipe.MaxOffset);
        Statics = new(datum, recipe.Ground, frame.BinWidth)
        {
            Section = new(section, frame.IsAreal ? datum.Grid : NodeGrid.Line(section.Spacing)),
        };
    }

    /// <summary>It may grow within one generation, which moves no bin.</summary>
    public LineFrame Frame
    {
        get => Grid.Frame;
        init => Grid = Grid with { Frame = value };
    }

    public Recipe Recipe { get; }

    /// <summary>Its cells are the supergathers.</summary>
    public PatchGrid Grid { get; private init; }

    /// <summary>A node at the centre of each supergather.</summary>
    public NodeGrid Centres { get; }

    /// <summary>Those that a trace gets if it is conditioned now.</summary>
    public StaticsTable Statics { get; init; }

    public bool IsAreal => Frame.IsAreal;

    public double Width => Grid.Width;

    public int KeyOf(Cell cell) => Centres.KeyOf(cell);

    public Cell CellOf(int key) => Centres.NodeOf(key);

    public int GatherOfBin(int bin) => KeyOf(Grid.CellOf(CellOf(bin)));

    public IEnumerable<int> BinsOf(int gather) => Grid.BinsOf(CellOf(gather)).Cells.Select(KeyOf);

    public int GatherAt(Point place) => KeyOf(Grid.CellAt(place));

    /// <summary>On a line.</summary>
    public int GatherAt(double along) => GatherAt(new Point(along, 0));

    public CellBox CellsOver(Bounds bounds) => new(Grid.CellAt(bounds.From), Grid.CellAt(bounds.To));

    public IEnumerable<int> GathersOver(Bounds bounds) => CellsOver(bounds).Cells.Select(KeyOf);

    public Point CentreOf(int gather) => Centres.PlaceOf(CellOf(gather));

    public Point CentreOfBin(int bin) => Grid.CentreOfBin(CellOf(bin));

    /// <summary>Where its column of the model stands: on the bin at its centre, or the one just before.</summary>
    public Point ColumnOf(int gather) => Grid.CentreOfBin(Grid.MiddleBin(CellOf(gather)));

    /// <summary>The length of so many supergathers in a row, or on a patch the side of a square of them.</summary>
    public double SizeOf(int gathers) => IsAreal ? Math.Sqrt(gathers * Grid.Width * Grid.Height) : gathers * Width;

    public Stretch StretchOf(Bounds bounds) => new(Frame.OnMap(bounds.From), Frame.OnMap(bounds.To), bounds.From.X, bounds.To.X)
    {
        FromAcross = bounds.From.Y,
        ToAcross = bounds.To.Y,
    };

    /// <summary>A table whose memory follows the spread.</summary>
    /// <param name="offsets">The length of line that stays in memory, in longest offsets. A patch keeps the square of half of it.</param>
    /// <param name="spacing">Metres between records.</param>
    public PagedTable<T> NewTable<T>(IPageStore? pages, double offsets, double spacing) where T : class
    {
        double records = offsets * Recipe.MaxOffset / spacing;
        return new(pages, (int)(IsAreal ? Math.Max(records * records / 4, UnderLargestSearch) : records));
    }

    /// <summary>The shot's usable traces, with no samples yet, in order of supergather and of bin in each.</summary>
    public List<ConditionedTrace> Bin(CheckedShot shot)
    {
        ShotHeader header = shot.Record.Header;
        var traces = new List<ConditionedTrace>(header.Traces.Length);
        for (int trace = 0; trace < header.Traces.Length; trace++)
        {
            if (!shot.Verdict.IsTraceUsable(trace) || header.Midpoint(trace) is not { } midpoint || header.Offset(trace) is not { } offset)
                continue;
            if (offset >= OffsetCensus.Reach * Recipe.MaxOffset || !Frame.Admits(shot.Id, offset))
                continue;
            Cell bin = Grid.BinAt(Frame.Local(midpoint));
            traces.Add(new ConditionedTrace(KeyOf(Grid.CellOf(bin)), KeyOf(bin), trace, offset));
        }
        traces.Sort((a, b) => a.Gather != b.Gather ? a.Gather - b.Gather : a.Bin != b.Bin ? a.Bin - b.Bin : a.Index - b.Index);
        return traces;
    }
}
