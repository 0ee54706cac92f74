using System.Globalization;

namespace Field.Appliance.Tests.Commands;

/// <summary>Stacks an export's gathers by the rules of <c>sunmo par=velocity.par | sustack</c>.</summary>
internal sealed class SeismicUnix
{
    private const double StretchMute = 1.5;

    private readonly string export;

    /// <summary>sunmo holds them as floats.</summary>
    private readonly float[] cdps;
    private readonly double[][] times, velocities;

    public SeismicUnix(string export)
    {
        this.export = export;
        ILookup<string, double[]> lists = File.ReadLines(Path.Combine(export, "velocity.par")).Where(row => row[0] != '#')
            .Select(row => row.Split('=', ','))
            .ToLookup(cells => cells[0], cells => Array.ConvertAll(cells[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture)));
        cdps = Array.ConvertAll(lists["cdp"].Single(), cdp => (float)cdp);
        times = [.. lists["tnmo"]];
        velocities = [.. lists["vnmo"]];

        // Between two equal numbers sunmo would divide by zero.
        Assert.Equal(cdps.Distinct().Order(), cdps);
    }

    /// <summary>The functions to each side of a CDP number, between which 1/v² is interpolated.</summary>
    public (int Before, int After) Neighbours(int cdp)
    {
        int found = Array.BinarySearch(cdps, (float)cdp), after = found < 0 ? ~found : found;
        return ((int)cdps[Math.Max(found < 0 ? after - 1 : after, 0)], (int)cdps[Math.Min(after, cdps.Length - 1)]);
    }

    /// <summary>The correlation of their stack with <c>stack.sgy</c>, over all its samples.</summary>
    public double Likeness()
    {
        Dictionary<int, SegyTrace> ours = SegyTrace.ReadAll(Path.Combine(export, "stack.sgy")).ToDictionary(trace => trace.Cdp);
        (double One, double Other)[] pairs = [.. SegyTrace.ReadAll(Path.Combine(export, "gathers.sgy")).GroupBy(trace => trace.Cdp)
            .SelectMany(gather => Stack([.. gather]).Zip(ours[gather.Key].Samples, (one, other) => (one, (double)other)))];
        return pairs.Sum(pair => pair.One * pair.Other)
            / Math.Sqrt(pairs.Sum(pair => pair.One * pair.One) * pairs.Sum(pair => pair.Other * pair.Other));
    }

    private IEnumerable<double> Stack(SegyTrace[] gather)
    {
        for (int sample = 0; sample < gather[0].Samples.Length; sample++)
        {
            double time = sample * gather[0].Step, sloth = Sloth(gather[0].Cdp, time);
            yield return gather.Select(trace => Corrected(trace, time, sloth)).Where(value => value != 0).DefaultIfEmpty().Average();
        }
    }

    private static double Corrected(SegyTrace trace, double time, double sloth)
    {
        double arrival = Math.Sqrt((time * time) + (sloth * trace.Offset * trace.Offset)), index = arrival / trace.Step;
        return arrival > StretchMute * time || index >= trace.Samples.Length - 1 ? 0
            : double.Lerp(trace.Samples[(int)index], trace.Samples[(int)index + 1], index % 1);
    }

    private double Sloth(int cdp, double time)
    {
        (int before, int after) = Neighbours(cdp);
        return double.Lerp(Of(before), Of(after), after == before ? 0 : ((float)cdp - before) / (after - before));

        double Of(int known)
        {
            int function = Array.BinarySearch(cdps, (float)known);
            double[] at = times[function];
            int pick = Math.Clamp(Array.FindLastIndex(at, one => one <= time), 0, at.Length - 2);
            double share = Math.Min(1, (time - at[pick]) / (at[pick + 1] - at[pick]));
            return Math.Pow(double.Lerp(velocities[function][pick], velocities[function][pick + 1], share), -2);
        }
    }
}
