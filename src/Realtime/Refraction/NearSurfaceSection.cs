using System.Numerics.Tensors;
using Field.Acquisition;
using Field.Realtime.Frame;
using Field.Realtime.Numerics.Paging;

namespace Field.Realtime.Refraction;

/// <summary>The ground under one place, at the rows of its grid. Its slowness is that of the rock plus that of the weathering.</summary>
/// <param name="Rays">How many pass each node.</param>
internal sealed record SectionColumn(double Elevation, float[] Rock, float[] Weathering, float[] Rays)
{
    /// <summary>The depth to which the first arrivals state the rock's velocity. It is zero where they fit too badly to.</summary>
    public double Reach { get; init; }

    /// <summary>
    /// Beyond the last source all rays run one way, and cannot tell faster rock from weathering that thins. The statics may drift there.
    /// </summary>
    public bool IsUnreversed { get; init; }

    /// <summary>Of the rock's velocity, as a fraction.</summary>
    public double Deviation { get; init; }

    /// <inheritdoc cref="TimeCurve.Lead"/>
    public double Lead { get; init; }

    public float[] Slowness() => [.. Rock.Zip(Weathering, (rock, weathering) => rock + weathering)];

    /// <summary>One-way seconds by which a vertical ray is later than through rock.</summary>
    public double VerticalDelay(SectionGrid grid) => grid.Integral(Weathering, grid.Depths[^1]);

    /// <summary>That of an even layer with the same centre of delay.</summary>
    public double Thickness(SectionGrid grid)
    {
        float[] slower = Array.ConvertAll(Weathering, added => Math.Max(0, added));
        double moment = grid.Integral([.. slower.Select((slowness, row) => slowness * (float)grid.Depths[row])], grid.Depths[^1]);
        return moment > 0 ? 2 * moment / grid.Integral(slower, grid.Depths[^1]) : 0;
    }

    /// <summary>The slowness where most of the rays run, or with none that of the rock.</summary>
    public double Refractor()
    {
        double[] weights = Array.ConvertAll(Rays, rays => Math.Pow(rays, 4));
        return weights.Sum() > 0 ? weights.Zip(Slowness(), (weight, slowness) => weight * slowness).Sum() / weights.Sum() : Rock[0];
    }

    /// <summary>The delay time ∫ √(s² − p²) dz of a wave along the refractor, whose slowness is p.</summary>
    public double RefractionDelay(SectionGrid grid)
    {
        float[] all = Slowness();
        float refractor = (float)Refractor();
        int below = Array.FindIndex(all, slowness => slowness <= refractor);
        float[] vertical = [.. all.Select(slowness => MathF.Sqrt(Math.Max(0, (slowness * slowness) - (refractor * refractor))))];
        return grid.Integral(vertical, grid.Depths[below < 0 ? ^1 : below]);
    }

    public SectionColumn Towards(SectionColumn other, double share)
    {
        double elevation = double.Lerp(Elevation, other.Elevation, share);
        return new(elevation, Mix(Rock, other.Rock), Mix(Weathering, other.Weathering), Mix(Rays, other.Rays))
        {
            Reach = double.Lerp(Reach, other.Reach, share),
            IsUnreversed = (share < 0.5 ? this : other).IsUnreversed,
            Deviation = double.Lerp(Deviation, other.Deviation, share),
            Lead = double.Lerp(Lead, other.Lead, share),
        };

        float[] Mix(float[] these, float[] those)
        {
            float[] mixed = new float[these.Length];
            TensorPrimitives.Lerp<float>(these, those, (float)share, mixed);
            return mixed;
        }
    }
}

/// <summary>How the first arrivals of a part of a line were fitted.</summary>
/// <param name="Misfit">The median size of the picks' misses, in seconds; NaN where they are too few to fit.</param>
/// <param name="IsUsed">Otherwise its statics are from elevations and upholes alone, and it does not hold the velocity model.</param>
internal readonly record struct FittedPart(double From, double To, int Picks, double Misfit, bool IsUsed);

/// <summary>The near surface as the first arrivals show it: a section under a line, or a column for each cell of a patch.</summary>
/// <param name="Places">Where the columns stand.</param>
internal sealed record NearSurfaceSection(SectionGrid Grid, NodeGrid Places)
{
    /// <summary>By their keys in <see cref="Places"/>. There are none where the picks are too few.</summary>
    public IReadOnlyDictionary<int, SectionColumn> Columns => PagedColumns;

    /// <summary>The same for the fits, which change them.</summary>
    public PagedMap<int, SectionColumn> PagedColumns { get; init; } = PagedMap<int, SectionColumn>.Empty;

    /// <summary>In order along a line. A patch has none.</summary>
    public ImmutableSortedDictionary<int, FittedPart> Parts { get; init; } = ImmutableSortedDictionary<int, FittedPart>.Empty;

    /// <summary>Of the parts, each by its picks; NaN where none was fitted.</summary>
    public double Misfit
    {
        get
        {
            FittedPart[] fitted = [.. Parts.Values.Where(part => double.IsFinite(part.Misfit))];
            return fitted.Sum(part => part.Picks * part.Misfit) / fitted.Sum(part => (double)part.Picks);
        }
    }

    /// <summary>How well a line's first breaks are fitted, and where they are not, in the crew's words.</summary>
    public string Describe(LineFrame frame)
    {
        const int MostNamed = 3;
        if (double.IsNaN(Misfit))
            return "none, since the first breaks are too few";
        FittedPart[] unused = [.. Parts.Values.Where(part => !part.IsUsed)];
        string fit = $"fits the first breaks to {1000 * Misfit:0.0} ms at the median";
        string where = string.Join(" and ", unused.Take(MostNamed).Select(part => frame.Describe(part.From, part.To)))
            + (unused.Length > MostNamed ? ", and beyond" : "");
        string cause = unused.All(part => double.IsNaN(part.Misfit)) ? "are too few" : "are too few or fit too badly";
        return unused.Length == 0 ? fit : $"{fit}; they {cause} at {where}, so the statics there are from elevations";
    }

    /// <summary>Between the columns about a place; null where there are none.</summary>
    public SectionColumn? At(Point place)
    {
        SectionColumn? mean = null;
        double total = 0;
        foreach ((Cell node, double weight) in NodeGrid.Corners(Places.IndexOf(place), stackalloc (Cell, double)[4]))
        {
            if (!Columns.TryGetValue(Places.KeyOf(node), out SectionColumn? column))
                continue;
            total += weight;
            mean = mean?.Towards(column, weight / total) ?? column;
        }
        return mean;
    }

    /// <summary>A run of a line's columns, of which it must have some. One that it lacks is like the one before, with no rays.</summary>
    public SectionColumn[] Run(int first, int last)
    {
        var run = new SectionColumn[last - first + 1];
        SectionColumn before = Columns.GetValueOrDefault(first) ?? Columns.MinBy(column => Math.Abs(column.Key - first)).Value;
        for (int i = 0; i < run.Length; i++)
        {
            run[i] = Columns.GetValueOrDefault(first + i) ?? before with { Rays = new float[Grid.Rows], Reach = 0 };
            before = run[i];
        }
        return run;
    }
}
