using Field.Acquisition;
using Field.Realtime.FirstBreaks;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;

namespace Field.Realtime.Quality;

/// <summary>
/// Finds channels on one cable whose sensors stand at other stations: a run in reverse order, two runs swapped, or a run shifted along.
/// Such a run begins and ends with a jump in the onsets. So does a patch of slow ground, or a change of picked wave, so the same
/// rewiring must also explain the amplitudes and the peak times.
/// </summary>
internal sealed class Cabling
{
    /// <summary>The largest jumps that are tried as the ends of runs.</summary>
    private const int MostJumps = 6;

    /// <summary>Stations by which a run may be shifted, either way.</summary>
    private const int LongestShift = 12;

    /// <summary>Traces on each side of a shifted run that show how late and how faint the ground is there.</summary>
    private const int Flank = 4;

    /// <summary>A rewiring must leave at most this share of the misfit: of the onsets, and of another measure.</summary>
    private const double Charges = 0.3, BearsOut = 0.6;

    /// <summary>Tolerances of misfit that a rewiring must take away, summed over its traces.</summary>
    private const double LeastGain = 6;

    /// <summary>With no model, fewer onsets than this may fall in reverse order by chance.</summary>
    private const int FewestAlone = 8;

    private readonly Gather gather;
    private readonly int[] cable;
    private readonly Reading[] readings;
    private readonly LocalModel model;
    private readonly double tolerance;
    private readonly double[] distances, values;

    public Cabling(Gather gather, int[] cable, LocalModel model)
    {
        this.gather = gather;
        this.cable = cable;
        this.model = model;
        tolerance = gather.Tolerance * gather.Header.SampleInterval;
        readings = Array.ConvertAll(cable, i => Reading.OfOnset(gather, i, ignoresPick: true));
        distances = new double[cable.Length];
        values = new double[cable.Length];
    }

    /// <summary>What the last shot showed stands until the onsets deny it: a far shot cannot see the fault.</summary>
    public void Recall(WiringMemory known)
    {
        // The fault may have stayed with its stations or moved with its channels.
        var ways = ((Func<TraceHeader, StationId>[])[trace => StationId.Of(trace, gather.Spread.Interval), StationId.OfChannel])
            .Select(key => Array.ConvertAll(cable, i => known.At(key(gather.Header.Traces[i]))))
            .Select(last => Runs(last).Select(run => (Run: run, last[run.First].Fault, Gain: Gain(run))).ToArray());
        foreach (var (run, fault, gain) in ways.MaxBy(runs => runs.Length == 0 ? double.MinValue : runs.Sum(one => one.Gain))!)
        {
            if (gain > -tolerance * Math.Sqrt(run.Count))
                Flag(run, fault);
        }

        double Gain(Rewiring run) => Misfits(run, Measure.Break) is var (stated, moved, count) && count > 0 ? count * (stated - moved) : 0;

        static IEnumerable<Rewiring> Runs((TraceFaults Fault, float Displacement)[] last)
        {
            for (int first = 0, end; first < last.Length; first = end)
            {
                for (end = first + 1; end < last.Length && last[end].Fault == last[first].Fault;)
                    end++;
                if (last[first].Fault != TraceFaults.None)
                    yield return new Rewiring(first, end, k => last[k].Displacement);
            }
        }
    }

    /// <param name="source">
    /// Where the source seems to be. A misplaced one looks like half a cable shifted, and is the simpler cause.
    /// </param>
    /// <returns>Whether it found any.</returns>
    public bool FindRewired(Point source)
    {
        double Whole(Rewiring? run, Point from) => Misfit(0, cable.Length, run, Measure.Break, null, from).Size
            * (Misfit(0, cable.Length, run, Measure.Peak, null, from).Size is > 0 and var peaks ? peaks : 1);
        for (int found = 0; ; found++)
        {
            // Of those that hold where they are, the one that suits the whole cable best.
            Rewiring? best = Candidates().Where(Holds).MinBy(run => Whole(run, default));
            if (best is null || (found == 0 && Whole(best, default) >= (source == default ? 1 : BearsOut) * Whole(null, source)))
                return found > 0;
            // A stray onset may have hidden the true end of a reversed run.
            if (best.Displacement(best.First) - best.Displacement(best.First + 1) == 2)
            {
                int[] near = [0, -1, 1, -2, 2];
                best = near.SelectMany(one => near.Select(other => Reversed(best.First + one, best.End + other)))
                    .Where(run => run.First >= 0 && run.End <= cable.Length && run.Count >= 2).MinBy(run => Whole(run, default))!;
            }
            Flag(best, TraceFaults.Miswired);
        }
    }

    private static Rewiring Reversed(int first, int end) => new(first, end, k => first + end - 1 - 2 * k);

    private IEnumerable<Rewiring> Candidates()
    {
        int[] picked = [.. Enumerable.Range(0, cable.Length).Where(k => IsFree(k) && float.IsFinite(readings[k].Break))];
        var pairs = picked.Zip(picked.Skip(1));
        // With no model, a straight line of the usual slope has to do.
        OffsetCurve? curve = model[Measure.Break]?.Curve;
        double slope = curve is not null ? 0 : Robust.Median(pairs.Select(pair => (double)Math.Abs(
            (readings[pair.Second].Break - readings[pair.First].Break) / (readings[pair.Second].Offset - readings[pair.First].Offset))));
        double Late(int k, int shift = 0) => PlaceAt(k + shift).DistanceTo(default) is var offset
            ? readings[k].Break - (curve?.At(offset) ?? slope * offset) : 0;
        var jumps = pairs.Select(pair => (Before: pair.First, After: pair.Second, Size: Math.Abs(Late(pair.Second) - Late(pair.First))))
            .Where(jump => jump.Size > tolerance).OrderByDescending(jump => jump.Size).Take(MostJumps).ToArray();
        if (jumps.Length == 0)
            yield break;
        // A jump across channels with no onset may lie anywhere among them.
        int[] ends = [.. jumps.SelectMany(jump => Enumerable.Range(jump.Before + 1, Math.Min(3, jump.After - jump.Before)))
            .Append(0).Append(cable.Length).Distinct().Order()];
        foreach (var (first, end) in ends.SelectMany(first => ends.Where(end => end >= first + 2).Select(end => (first, end))))
        {
            int count = end - first;
            // The whole cable out of place is the source out of place.
            if (count == cable.Length || !Enumerable.Range(first, count).All(IsFree))
                continue;
            yield return Reversed(first, end);
            foreach (int length in ends.Select(middle => middle - first).Where(n => n > 0 && 2 * n <= count && ends.Contains(end - n)))
                yield return new Rewiring(first, end, k => k < first + length ? count - length : k >= end - length ? length - count : 0);
            if (curve is null || count < Flank)
                continue;
            // Only the shift that closes the jump at one end is worth trying.
            var (before, after, _) = jumps.First(jump => (first > 0 ? first : end) is var at && jump.Before < at && at <= jump.After);
            var (inside, outside) = first > 0 ? (after, before) : (before, after);
            int best = Enumerable.Range(-LongestShift, 2 * LongestShift + 1).MinBy(shift => Math.Abs(Late(inside, shift) - Late(outside)));
            yield return new Rewiring(first, end, _ => best);
        }
    }

    private bool Holds(Rewiring run)
    {
        var (stated, moved, count) = Misfits(run, Measure.Break);
        if (2 * count <= run.Count || (model[Measure.Break] is null && count < FewestAlone) || !(moved < Charges * stated)
            || stated < tolerance || count * (stated - moved) < LeastGain * tolerance)
            return false;
        double Left(Measure measure) => Misfits(run, measure) is var (before, after, _) ? after / before : 1;
        // Slow ground can mimic a shift in both times, but cannot mimic a reversal or a swap.
        return run.IsShift
            ? Left(Measure.Loss) < BearsOut && Left(Measure.Peak) < BearsOut
            : Left(Measure.Loss) * Left(Measure.Peak) < BearsOut * BearsOut;
    }

    /// <summary>
    /// Of the run's traces at their stated stations and at the others. A shift keeps their shape, and shows only against its flanks.
    /// </summary>
    private (double Stated, double Moved, int Count) Misfits(Rewiring run, Measure measure)
    {
        double? level = !run.IsShift
            ? null : Robust.Median(Enumerable.Range(run.First - Flank, Flank).Concat(Enumerable.Range(run.End, Flank))
            .Where(k => k >= 0 && k < cable.Length && IsFree(k))
                .Select(k => readings[k][measure] - model[measure]?.Curve.At(readings[k].Offset) ?? double.NaN));
        var (stated, count) = Misfit(run.First, run.End, null, measure, level, default);
        return (stated, Misfit(run.First, run.End, run, measure, level, default).Size, double.IsNaN(stated) ? 0 : count);
    }

    /// <summary>It leaves out the receivers' terms, which may have been learnt from the fault.</summary>
    private (double Size, int Count) Misfit(int first, int end, Rewiring? run, Measure measure, double? level, Point source)
    {
        int count = 0;
        for (int k = first; k < end; k++)
        {
            Point at = k >= run?.First && k < run.End ? PlaceAt(k + run.Displacement(k)) : readings[k].At;
            distances[count] = at.DistanceTo(source);
            values[count] = readings[k][measure];
            count += IsFree(k) && double.IsFinite(distances[count] + values[count]) ? 1 : 0;
        }
        var residuals = SourceLocator.Residuals(distances.AsSpan(0, count), values.AsSpan(0, count), model[measure]?.Curve);
        return (SourceLocator.MeanSize(residuals, level, trimmed: 0), count);
    }

    /// <summary>Between the cable's stations, and beyond its ends.</summary>
    private Point PlaceAt(double station)
    {
        int k = (int)Math.Clamp(station, 0, cable.Length - 2);
        Point a = readings[k].At, b = readings[k + 1].At;
        return new Point(double.Lerp(a.X, b.X, station - k), double.Lerp(a.Y, b.Y, station - k));
    }

    private bool IsFree(int k) => !gather.Traces[cable[k]].IsMiswired;

    private void Flag(Rewiring run, TraceFaults fault)
    {
        for (int k = run.First; k < run.End; k++)
        {
            // The middle channel of a reversed run is at its own station, but it is part of the run.
            ref var trace = ref gather.Traces[cable[k]];
            if (IsFree(k) && (run.Displacement(k) != 0 || run.Displacement(Math.Max(run.First, k - 1)) == 2))
            {
                trace.Faults = trace.Faults | fault;
                trace.Displacement = run.Displacement(k);
            }
        }
    }

    /// <summary>A run of the cable's traces, with the stations by which each of its sensors is farther along.</summary>
    private sealed record Rewiring(int First, int End, Func<int, double> Displacement)
    {
        public int Count => End - First;

        public bool IsShift => Displacement(First) == Displacement(End - 1);
    }
}
