using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.FirstBreaks;

/// <summary>
/// Picks a shot's first breaks in two steps. <see cref="FindOnsets"/> needs no geometry, so its onsets can bear witness against the
/// headers. <see cref="Pick"/> keeps those that can be first arrivals, and looks again, for less, where they and the model point.
/// </summary>
internal sealed class Picker(Gather gather)
{
    /// <summary>Metres per second. No rock near the surface carries a first arrival faster.</summary>
    private const double Fastest = 7000;

    /// <summary>A rise of energy that is an arrival of some kind whatever the neighbours show.</summary>
    public const double Unmistakable = 300;

    /// <summary>Picks whose median stands for a place along the cable, or for an offset.</summary>
    public const int Neighbours = 5;

    /// <summary>The share of its neighbours that must bear out a faint rise. Half is enough for a clear one.</summary>
    private const double FaintMajority = 0.7;

    /// <summary>The shot has faded out when the traces with no onset, less twice those with one, come to this many.</summary>
    private const int MostMissed = 12;

    /// <summary>The first periods of a record, in which the noise is not yet known.</summary>
    private const double OpeningPeriods = 3;

    /// <summary>Stations beyond which one trace says nothing of another's arrival.</summary>
    public const double SupportReach = 4.5;

    /// <summary>The ground may change a first break's time by this share from one side of the source, or one shot, to the next.</summary>
    public const double GroundChange = 0.15;

    private readonly IArrivals onsets = gather.Header.Band is { } band ? new Peaks(gather, band) : new Onsets(gather);
    private readonly TraceState[] traces = gather.Traces;

    /// <summary>The sample of each trace's first clear rise, whether or not its neighbours bear it out.</summary>
    public double[] Rises { get; private set; } = [];

    /// <summary>Finds each trace's first clear rise, and keeps it if it lines up with those of two neighbours.</summary>
    public void FindOnsets()
    {
        // A zero-phase wavelet begins before the time break. What is earlier still is the hammer's swing.
        double from = gather.Sample(0) - 1.5 * gather.Period;
        double[] found = new double[traces.Length];
        Cores.For(traces.Length, (_, i) => (found[i], traces[i].Rise) = !traces[i].IsSound ? (double.NaN, 0)
            : onsets.Find(i, from, gather.BlockStart(traces[i].LoudBlock + 1) + gather.Period, Onsets.Clear, isAhead: false));
        gather.BreakPeriod = gather.Header.Band is { } swept
            ? Math.Clamp(1 / (Math.Sqrt(swept.LowHz * swept.HighHz) * gather.Header.SampleInterval), 4, Math.Max(4, gather.Length / 8))
            : PeriodAfter(found);
        Cores.For(traces.Length, (_, i) => found[i] = found[i] >= 0 ? onsets.Sharpen(i, found[i]) : double.NaN);
        DropOpenings(found);
        Rises = found;
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] some = Array.FindAll(cable, i => found[i] >= 0);
            for (int k = 0; k < some.Length; k++)
            {
                if (traces[some[k]].Rise >= Unmistakable || cable.Length < 3
                    || LinesUp(k, k - 1, k + 1) || LinesUp(k, k - 2, k - 1) || LinesUp(k, k + 1, k + 2))
                    traces[some[k]].Onset = found[some[k]];
            }

            bool LinesUp(int k, int a, int b)
            {
                if (a < 0 || b >= some.Length)
                    return false;
                double x = gather.Spread.Along[some[k]], xa = gather.Spread.Along[some[a]], xb = gather.Spread.Along[some[b]];
                return Math.Max(x, xb) - Math.Min(x, xa) < SupportReach
                    && Math.Abs(double.Lerp(found[some[a]], found[some[b]], (x - xa) / (xb - xa)) - found[some[k]]) < gather.Tolerance;
            }
        }
    }

    /// <summary>Gives each trace its expected break, and a break with a weight where it shows one.</summary>
    /// <param name="offsets">Metres from where the source is taken to be; null with no geometry.</param>
    /// <param name="predicted">The model's break for each trace, in samples; null with no model.</param>
    /// <param name="shot">The sample at which the source is taken to have fired.</param>
    public void Pick(double[]? offsets, double[]? predicted, double shot)
    {
        for (int i = 0; i < traces.Length; i++)
        {
            ref var trace = ref traces[i];
            bool isLaterWave = predicted is not null && trace.Onset > predicted[i] + Slack(predicted[i]);
            trace.Break = trace.IsSound && !trace.IsMiswired && !isLaterWave ? trace.Onset : double.NaN;
            trace.Expected = double.NaN;
            trace.Weight = 0;
            trace.IsLaterWave = false;
        }
        int[] nearestFirst =
            [.. Enumerable.Range(0, traces.Length).Where(i => traces[i].IsSound && offsets?[i] >= 0).OrderBy(i => offsets![i])];
        if (offsets is not null)
        {
            int[][] outward = Sides(offsets);
            Cores.For(gather.IsZeroPhase ? 0 : outward.Length, (_, side) => LookEarlier(outward[side], shot));
            DropOtherWaves(nearestFirst, offsets, shot);
        }
        if ((predicted ?? OwnCurve(offsets)) is not { } curve)
            return;
        double reach = Guide(curve);
        // With no clear onset where the model expects one, faint rises there are chance.
        if (!traces.Any(trace => trace.Break >= 0))
            return;
        Cores.For(traces.Length, (_, i) => LookAgain(i, reach));
        if (offsets is not null)
            DropOtherWaves(nearestFirst, offsets, shot);
        reach = Guide(curve);
        foreach (int[] cable in gather.Spread.Cables)
            Weigh(Placed(cable, curve), reach);
        int[][] sides = Sides(curve);
        Cores.For(sides.Length, (_, side) => new WaveTracker(gather).Follow(sides[side], curve));
        // An envelope's peak also steps back where a later wave only merges with the first.
        if (offsets is not null && !gather.IsZeroPhase)
            Array.ForEach(sides, new LaterWaves(gather, offsets).Drop);
        Guide(curve);
    }

    private int[] Placed(int[] cable, double[] distances) =>
        cable.Where(i => traces[i].IsSound && !traces[i].IsMiswired && double.IsFinite(distances[i])).ToArray();

    /// <summary>Each cable in two parts, which run outward from where it is nearest to the source.</summary>
    /// <param name="distances">Any measure that grows away from the source.</param>
    private int[][] Sides(double[] distances)
    {
        List<int[]> sides = [];
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] sound = Placed(cable, distances);
            int apex = Array.IndexOf(sound, sound.DefaultIfEmpty().MinBy(i => distances[i]));
            Array.Reverse(sound, 0, apex + 1);
            sides.AddRange(sound[(apex + 1)..], sound[..(apex + 1)]);
        }
        return [.. sides];
    }

    /// <summary>
    /// A refraction may be 50 dB under the ground roll behind it. So between the nearer traces' breaks and a trace's own onset, any
    /// clear rise is the first arrival, however faint beside the rest.
    /// </summary>
    private void LookEarlier(int[] outward, double shot)
    {
        LatestValues inner = new(Neighbours);
        foreach (int i in outward.Where(i => traces[i].Onset >= 0))
        {
            ref TraceState trace = ref traces[i];
            double from = double.MaxNumber(shot, inner.Median);
            double to = Math.Min(trace.Onset, gather.AirWave(i)) - (gather.BreakPeriod / 2);
            var (rough, rise) = from < to ? onsets.Find(i, from, to, Onsets.Clear, isAhead: true) : (double.NaN, 0);
            // What has risen by the start of the search began too early.
            if (rough >= from + 1)
            {
                trace.Break = onsets.Sharpen(i, rough);
                trace.Rise = rise;
            }
            inner.Add(double.IsNaN(trace.Break) ? trace.Onset : trace.Break);
        }
    }

    /// <summary>
    /// Noise that is faded in rises as the record opens, before there is anything to hold it against. It is told from an arrival by
    /// coming on a faint trace no later than the arrivals on the loudest.
    /// </summary>
    private void DropOpenings(double[] found)
    {
        int[] loudest = [.. Enumerable.Range(0, found.Length).Where(i => found[i] >= 0).OrderBy(i => -traces[i].Loud).Take(Neighbours)];
        double early = Math.Min(OpeningPeriods * gather.Period, Robust.Median(loudest.Select(i => found[i])));
        double loud = Robust.Median(loudest.Select(i => traces[i].Loud));
        for (int i = 0; i < found.Length; i++)
            found[i] = found[i] <= early && 2 * traces[i].Loud < loud ? double.NaN : found[i];
    }

    /// <summary>
    /// The period of the first arrivals, which heavy ground roll makes far shorter than that of the whole record. It is twice the lag at
    /// which they are least like themselves, a measure that hiss does not shorten.
    /// </summary>
    private double PeriodAfter(double[] found)
    {
        const int Traces = 16;
        float[] window = new float[(int)(1.5 * gather.Period)];
        double Period(int i)
        {
            gather.Load(i, (int)found[i], window);
            double least = 1;
            // The running energy evens out the cycles, so that a louder wave later in the window has no more say.
            float energy = Samples.Energy(window.AsSpan(0, window.Length / 4)) + 1e-30f;
            foreach (ref float sample in window.AsSpan())
                sample /= MathF.Sqrt(energy += sample * sample);
            for (int lag = 1; 2 * lag < window.Length; lag++)
            {
                double likeness = Samples.Correlation(window.AsSpan(lag), window.AsSpan(..^lag));
                if (likeness > least && least < 0)
                    return 2 * (lag - 1);
                least = likeness;
            }
            return gather.Period;
        }
        int[] clear = [.. Enumerable.Range(0, found.Length).Where(i => found[i] > 1)];
        double period = Robust.Median(clear.Where((_, k) => k % (clear.Length / Traces + 1) == 0).Select(Period));
        return period < gather.Period ? Math.Max(period, Math.Max(4, gather.Period / 4)) : gather.Period;
    }

    /// <summary>
    /// Outward from the source, where onsets are surest, a first arrival comes ever later and its mean speed never falls. Ground roll and
    /// an air wave behind a refraction break the second rule, and noise before the shot arrives breaks the first.
    /// </summary>
    private void DropOtherWaves(int[] nearestFirst, double[] offsets, double shot)
    {
        // Speeds count from a period before the shot, since the wavelet and the time break may both be early.
        double origin = shot - gather.BreakPeriod;
        double Least(int i) => offsets[i] / Fastest / gather.Header.SampleInterval;
        List<int> kept = new(nearestFirst.Length);
        Span<double> latest = stackalloc double[Neighbours], earliest = stackalloc double[Neighbours];
        int missed = 0;
        foreach (int i in nearestFirst)
        {
            int count = Math.Min(Neighbours, kept.Count);
            for (int k = 0; k < count; k++)
            {
                int inner = kept[^(k + 1)];
                latest[k] = origin + (traces[inner].Break - origin) * offsets[i] / offsets[inner];
                earliest[k] = traces[inner].Break + Least(i) - Least(inner);
            }
            double time = traces[i].Break, slack = Slack(time);
            // Once the shot has faded out, what rises farther away is noise.
            bool hasFaded = count > 0 && missed > MostMissed && traces[i].Rise < Unmistakable;
            if (!(time > 0) || time < origin + Least(i) - gather.Period || hasFaded || time > Robust.Median(latest[..count]) + slack
                || time < Robust.Quantile(earliest[..count], 0.5, QuantileRule.Lower) - slack)
            {
                traces[i].Break = time == 0 && count == 0 ? 0 : double.NaN;
                missed = missed + 1;
                continue;
            }
            kept.Add(i);
            missed = Math.Max(0, missed - 2);
        }
    }

    private double Slack(double sample) => gather.BreakPeriod + GroundChange * Math.Max(0, sample - gather.Sample(0));

    /// <summary>The curve through the shot's own breaks: by offset, or with no geometry by place along each cable.</summary>
    private double[]? OwnCurve(double[]? offsets)
    {
        double usual = Robust.Median(traces.Select(trace => trace.Break));
        if (double.IsNaN(usual))
            return null;
        double[] curve = new double[traces.Length];
        foreach (int[] group in offsets is null ? gather.Spread.Cables : [[.. Enumerable.Range(0, traces.Length)]])
        {
            // An offset curve rises towards both of its ends, so a cable is measured from its earliest break, or from the end beyond it.
            int[] picked = Array.FindAll(group, i => traces[i].Break >= 0);
            int earliest = picked.OrderBy(i => traces[i].Break).FirstOrDefault();
            double apex = gather.Spread.Along[picked.Length > 0 && earliest == picked[0] ? group[0]
                : picked.Length > 0 && earliest == picked[^1] ? group[^1] : earliest];
            double Offset(int i) => offsets?[i] ?? Math.Abs(gather.Spread.Along[i] - apex);
            var fit = OffsetCurve.Through(group.Select(i => (Offset(i), traces[i].Break)), offsets is null ? 1 : gather.Spread.Interval);
            foreach (int i in group)
                curve[i] = fit is not null && Offset(i) >= 0 ? fit.At(Offset(i)) : usual;
        }
        return curve;
    }

    /// <summary>Sets each expected break to the curve's, moved as far as the nearest picks on the cable are.</summary>
    /// <returns>Samples by which a pick may stray from it.</returns>
    private double Guide(double[] curve)
    {
        double common = Robust.Median(traces.Select((trace, i) => trace.Break - curve[i]));
        Span<double> around = stackalloc double[Neighbours];
        foreach (int[] cable in gather.Spread.Cables)
        {
            int[] picked = cable.Where(i => traces[i].Break >= 0 && double.IsFinite(curve[i])).ToArray();
            int count = Math.Min(Neighbours, picked.Length), from = 0;
            foreach (int i in cable)
            {
                double[] along = gather.Spread.Along;
                while (from + count < picked.Length && along[picked[from + count]] - along[i] < along[i] - along[picked[from]])
                    from++;
                for (int k = 0; k < count; k++)
                    around[k] = traces[picked[from + k]].Break - curve[picked[from + k]];
                double shift = count >= 3 ? Robust.Median(around[..count]) : double.IsNaN(common) ? 0 : common;
                traces[i].Expected = Math.Max(0, curve[i] + shift);
            }
        }
        double scatter = Robust.Deviation(traces.Select(trace => trace.Break - trace.Expected));
        return Math.Max(gather.Tolerance, double.IsNaN(scatter) ? 0 : 3 * scatter);
    }

    /// <summary>A trace whose first clear rise is elsewhere may still show a faint one where it should.</summary>
    private void LookAgain(int i, double reach)
    {
        ref var trace = ref traces[i];
        // Nothing that follows an unmistakable arrival is a first break.
        if (!trace.IsSound || trace.IsMiswired || !(trace.Expected >= 0) || Math.Abs(trace.Break - trace.Expected) <= reach
            || (trace.Rise >= Unmistakable && trace.Break < trace.Expected))
            return;
        bool isAhead = trace.Expected + reach < gather.AirWave(i);
        var (rough, rise) = onsets.Find(i, trace.Expected - reach, trace.Expected + 2 * reach, Onsets.Faint, isAhead);
        double again = rough >= 0 ? onsets.Sharpen(i, rough) : double.NaN;
        if (Math.Abs(again - trace.Expected) < Math.Abs(trace.Break - trace.Expected) || double.IsNaN(trace.Break))
        {
            trace.Break = again;
            trace.Rise = rise;
        }
    }

    /// <summary>The weight grows with the logarithm of the rise and falls with the distance from the neighbours.</summary>
    private void Weigh(int[] cable, double reach)
    {
        bool[] near = Array.ConvertAll(cable, i => Math.Abs(traces[i].Break - traces[i].Expected) <= reach);
        for (int k = 0; k < cable.Length; k++)
        {
            ref var trace = ref traces[cable[k]];
            // Noise gives faint rises here and there, and an arrival gives them side by side.
            int count = Math.Min(Neighbours, cable.Length), from = Math.Clamp(k - Neighbours / 2, 0, cable.Length - count);
            bool isBorneOut = near.AsSpan(from, count).Count(true) > count * (trace.Rise < Onsets.Clear ? FaintMajority : 0.5);
            // A very clear onset may stray farther: one station can have a static of its own.
            double distance = Math.Abs(trace.Break - trace.Expected) / (trace.Rise >= Unmistakable ? 2 * reach : reach);
            if (distance <= 1 && (isBorneOut || trace.Rise >= Unmistakable))
                trace.Weight = Math.Min(1, Math.Log(trace.Rise) / Math.Log(Unmistakable)) / (1 + 3 * distance * distance);
            else
                trace.Break = double.NaN;
        }
    }
}
