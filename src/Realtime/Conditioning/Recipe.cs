using Field.Realtime.Numerics;
using Field.Realtime.Statics;

namespace Field.Realtime.Conditioning;

/// <summary>How a line's traces are prepared and scanned. A cube is made with one recipe; another recipe means another cube.</summary>
internal sealed record Recipe
{
    /// <summary>The time, in periods, at which a reflection has half weight. Set by trial on modelled lines.</summary>
    private const int HalfWeightPeriods = 6;

    /// <summary>The first arrival rings for about so many periods. Set by trial on modelled lines.</summary>
    private const double MuteLagPeriods = 1.75;

    /// <summary>Long enough that the gain leaves a wavelet's shape alone.</summary>
    private const int GainPeriods = 10;

    // Rows are under a period apart and their windows overlap, at two periods long, so that no reflection falls between them.
    private const double RowPeriods = 0.8, WindowRows = 2.5;

    /// <summary>About ln 2: the model may be half as fast as the scan's slowest velocity, or twice its fastest.</summary>
    private const double BoundMargin = 0.7;

    /// <summary>Of conditioned traces: from the datum, and decimated to the useful band.</summary>
    public required Axis Time { get; init; }

    public required double LowCut { get; init; }

    public required double HighCut { get; init; }

    /// <summary>Of the reflections, in seconds. Mutes, gain and semblance windows are measured in it.</summary>
    public required double Period { get; init; }

    /// <summary>Of the first arrivals, which the statics go by.</summary>
    public double ArrivalPeriod { get; init; }

    /// <summary>What the cuts were chosen by, unless settings gave them. Null where nothing was coherent.</summary>
    public ReflectionBand? Coherent { get; init; }

    public Cleaning Cleaning { get; init; } = new();

    /// <summary>The natural logarithms of the trial slownesses: a step is the same percentage at any velocity.</summary>
    public required Axis LogSlowness { get; init; }

    /// <summary>The longest offset that still has reflections after its first arrivals.</summary>
    public required double MaxOffset { get; init; }

    /// <summary>CMP bins in a supergather.</summary>
    public required int BinsPerGather { get; init; }

    /// <summary>The velocity of the direct wave.</summary>
    public required double SurfaceVelocity { get; init; }

    /// <summary>What stacks at a lower velocity is ground roll or an air wave. Zero where the first breaks do not say.</summary>
    public double SlowestReflection { get; init; }

    /// <summary>The flat datum, until the floating one says otherwise; null where the records give no elevations.</summary>
    public double? Datum { get; init; }

    /// <summary>Of the ground between the surface and the datum.</summary>
    public required double ReplacementVelocity { get; init; }

    public NearSurface Ground { get; init; } = new();

    public double Slowest => Math.Exp(-LogSlowness.Last);

    public double Fastest => Math.Exp(-LogSlowness.First);

    /// <summary>From a first break to the start of the mute's taper, which lasts one period more.</summary>
    public double MuteLag => MuteLagPeriods * Period;

    public double GainWindow => GainPeriods * Period;

    /// <summary>The zero-offset times at which semblance is measured.</summary>
    public Axis Rows
    {
        get
        {
            const int MostRows = 128;
            double step = Math.Max(RowPeriods * Period, Time.Last / MostRows);
            return new Axis(step, step, Math.Max(1, (int)(Time.Last / step)));
        }
    }

    public double WindowLength => WindowRows * Rows.Step;

    /// <summary>At which a reflection has half weight.</summary>
    public double FirstClearTime => HalfWeightPeriods * Period;

    /// <summary>From 0 to 1. In the first few periods the mute cuts into the wavelets, which tilts their moveout.</summary>
    public double EarlyWeight(double time) => 1 / (1 + Math.Pow(FirstClearTime / time, 4));

    /// <summary>Slownesses far outside the scan mean nothing, and would let rays and layers run wild.</summary>
    public double Bound(double logSlowness) => Math.Clamp(logSlowness, LogSlowness.First - BoundMargin, LogSlowness.Last + BoundMargin);
}
