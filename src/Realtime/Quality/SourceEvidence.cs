using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// The readings that a shot's time and place are judged by. They are those of the loudest traces, which lie beside the true source
/// wherever the headers put it, and whose picks are the surest.
/// </summary>
internal sealed class SourceEvidence
{
    /// <summary>Fewer breaks than this charge a shot with nothing.</summary>
    public const int FewestBreaks = 6;

    private const int Loudest = 40;

    /// <summary>On a line, only these place the source: they are so near that dip and lenses have not yet moved their apex.</summary>
    private const int LoudestOnLine = 14;

    /// <summary>Receivers form a patch where their variance across their axis is over this share of that along it.</summary>
    private const double LeastBreadth = 0.1;

    public SourceEvidence(Gather gather)
    {
        Gather = gather;
        int[] sound = [.. Enumerable.Range(0, gather.Traces.Length)
            .Where(i => gather.Traces[i] is { IsSound: true, IsMiswired: false } && gather.Spread.Offsets[i] >= 0)
            .OrderByDescending(i => gather.Traces[i].Signal)];
        All = sound.Select(i => Reading.OfOnset(gather, i));
        Reading[] ByLoudness(bool ignoresPick) =>
            [.. sound.Select(i => Reading.OfOnset(gather, i, ignoresPick)).Where(one => float.IsFinite(one.Break)).Take(Loudest)];
        Reading[] onsets = ByLoudness(ignoresPick: true);
        Picks = [.. ByLoudness(ignoresPick: false).OrderBy(one => one.Offset)];
        Onsets = [.. onsets.OrderBy(one => one.Offset)];
        (Axis, IsAreal) = Shape(Picks);
        Apex = [.. onsets.Take(IsAreal ? Loudest : LoudestOnLine)];
    }

    public Gather Gather { get; }

    /// <summary>Of every sound trace, however faint. They are read when asked for.</summary>
    public IEnumerable<Reading> All { get; }

    /// <summary>Nearest the stated source first, with the onset where a trace has no pick.</summary>
    public Reading[] Picks { get; }

    /// <summary>The same with onsets only.</summary>
    public Reading[] Onsets { get; }

    /// <summary>The onsets that place the source, loudest first.</summary>
    public Reading[] Apex { get; }

    /// <summary>The direction of the receivers' line.</summary>
    public Point Axis { get; }

    /// <summary>Receivers also lie well to the sides of it, as in 3D.</summary>
    public bool IsAreal { get; }

    /// <summary>Of the first arrivals, in seconds.</summary>
    public double Period => Gather.BreakPeriod * Gather.Header.SampleInterval;

    /// <summary>Seconds.</summary>
    public double Tolerance => Gather.Tolerance * Gather.Header.SampleInterval;

    public double Interval => Gather.Spread.Interval;

    private static (Point Axis, bool IsAreal) Shape(Reading[] some)
    {
        double x = some.Sum(one => one.At.X) / some.Length, y = some.Sum(one => one.At.Y) / some.Length;
        double xx = some.Sum(one => Math.Pow(one.At.X - x, 2)), yy = some.Sum(one => Math.Pow(one.At.Y - y, 2));
        double xy = some.Sum(one => (one.At.X - x) * (one.At.Y - y)), split = double.Hypot(xx - yy, 2 * xy);
        var (sin, cos) = Math.SinCos(Math.Atan2(2 * xy, xx - yy) / 2);
        // The variances across and along the axis are (xx + yy ∓ split) / 2.
        return (new Point(cos, sin), xx + yy - split > LeastBreadth * (xx + yy + split));
    }
}
