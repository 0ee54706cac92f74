using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Depth;

/// <summary>
/// The apertures and tapers of a migration. They follow from the line's mean velocities when the plan is made, and are then held,
/// so that a search cannot improve its cost by moving them. Arrays are by offset section and then row.
/// </summary>
internal sealed class ImagePlan
{
    /// <summary>The taper falls to nothing between these ratios of recorded to vertical time.</summary>
    private const double MildStretch = 1.35, WorstStretch = 1.6;

    // The aperture adds room for a dip of about 25 degrees (tan 25° = 0.47), more of it at long offsets, and the Fresnel zone.
    private const double AperturePerDepth = 0.45, AperturePerOffset = 0.15, FresnelZones = 1.3;

    /// <summary>As a share of the longest offset. It bounds the cost of deep rows.</summary>
    private const double WidestAperture = 0.7;

    private readonly double coverReach;

    /// <param name="step">Between rows, in seconds of two-way vertical time.</param>
    /// <param name="mostMoveout">Offsets with more moveout than this many periods are tapered away.</param>
    public ImagePlan(OffsetSection[] sections, DepthModel model, Recipe recipe, double step, double mostMoveout)
    {
        int rows = KirchhoffSum.Lanes * (int)Math.Ceiling(recipe.Time.Last / step / KirchhoffSum.Lanes);
        Sections = sections;
        Recipe = recipe;
        Times = new Axis(step, step, rows);
        Taper = new float[sections.Length * rows];
        Gain = new float[sections.Length * rows];
        InverseAperture = new float[sections.Length * rows];
        var layers = new Layering(model.Thickness, []);
        float[] slowness = [.. model.Mean(model.Slowness).Select(value => (float)value)];
        double middle = recipe.Time.Last / 2, zone = layers.Integrate(slowness, middle).Rms * Math.Sqrt(recipe.Period * middle / 4);
        coverReach = Math.Max(2 * zone, 1.5 * model.Along.Step);
        for (int row = 0; row < rows; row++)
        {
            (double depth, double rms) = layers.Integrate(slowness, Times[row]);
            for (int section = 0, i = row; section < sections.Length; section++, i += rows)
            {
                double offset = sections[section].Offset, time = double.Hypot(Times[row], offset / rms), stretch = time / Times[row];
                Taper[i] = (float)(Rise((time - sections[section].MuteTime) / recipe.Period)
                    * Rise((recipe.Time.Last - time - recipe.Period) / (2 * recipe.Period))
                    * Rise((WorstStretch - stretch) / (WorstStretch - MildStretch))
                    * Rise(2 - (2 * (time - Times[row]) / (mostMoveout * recipe.Period))));

                // The Fresnel zone of a flat bed has the radius v √(period × t / 4), and widens with the stretch.
                double fresnel = rms * Math.Sqrt(recipe.Period * time / 4) * Math.Min(stretch, WorstStretch);
                double aperture = Math.Min(
                    (AperturePerDepth * depth) + (AperturePerOffset * offset) + (FresnelZones * fresnel),
                    Math.Max(WidestAperture * recipe.MaxOffset, 2 * fresnel));
                Gain[i] = (float)(1 / fresnel);
                InverseAperture[i] = (float)(1 / aperture);
                Reach = Taper[i] > 0 ? Math.Max(Reach, aperture + (offset / 2)) : Reach;
            }
        }
        Live = [.. sections.Select((_, section) =>
            Taper.AsSpan(section * rows, rows) is var taper && taper.IndexOfAnyExcept(0) is >= 0 and var first
            ? (first / KirchhoffSum.Lanes * KirchhoffSum.Lanes, taper.LastIndexOfAnyExcept(0) + 1) : (0, 0))];
    }

    public OffsetSection[] Sections { get; }

    public Recipe Recipe { get; }

    /// <summary>Of the rows, whose number is a multiple of the kernel's lanes.</summary>
    public Axis Times { get; }

    /// <summary>Removes first arrivals, refractions, stretch and the end of the record.</summary>
    public float[] Taper { get; }

    /// <summary>Makes a bed as strong in the image as on the traces.</summary>
    public float[] Gain { get; }

    /// <summary>One over the distance from the image to the furthest midpoint that adds to it.</summary>
    public float[] InverseAperture { get; }

    /// <summary>The rows of each section between which its taper is not zero.</summary>
    public (int First, int End)[] Live { get; }

    /// <summary>How far from the image a source or receiver that adds to it can be.</summary>
    public double Reach { get; }

    public int Size => Taper.Length;

    /// <summary>From 0 at 0 or less to 1 at 1 or more, with no corner.</summary>
    public static double Rise(double x) => x <= 0 ? 0 : x >= 1 ? 1 : x * x * (3 - (2 * x));

    /// <summary>The share of the ground about a place for which a section has traces, the nearest counting most.</summary>
    public double Cover(int section, double along)
    {
        double sum = 0;
        foreach (SectionTrace trace in Sections[section].Near(along, coverReach))
            sum += trace.Width * (1 - (Math.Abs(trace.Midpoint - along) / coverReach));
        return sum / coverReach;
    }
}
