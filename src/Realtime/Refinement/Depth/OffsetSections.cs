using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Refinement.Depth;

/// <param name="Width">The metres of its section that the trace stands for.</param>
/// <param name="Samples">On the recipe's time axis, and then two zeros.</param>
internal readonly record struct SectionTrace(double Midpoint, float HalfOffset, float Width, float[] Samples);

/// <summary>The traces of one class of offsets, in order of midpoint.</summary>
/// <param name="MuteTime">Most of them are live from here on.</param>
internal sealed record OffsetSection(double Offset, double MuteTime, SectionTrace[] Traces)
{
    /// <summary>The traces whose midpoints are within a distance of a place.</summary>
    public ReadOnlySpan<SectionTrace> Near(double along, double distance) =>
        Traces.AsSpan(Before(along - distance)..Before(along + distance));

    private int Before(double along)
    {
        int low = 0;
        int high = Traces.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = Traces[middle].Midpoint < along ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}

/// <summary>Sorts gathers into common-offset sections ready for migration. By reciprocity the sign of an offset does not matter.</summary>
internal static class OffsetSections
{
    private const int FewestClasses = 8;
    private const int MostClasses = 30;

    /// <summary>A trace stands in for missing neighbours up to this many bins to each side.</summary>
    private const int WidestStandIn = 3;

    /// <summary>As many classes as the fold, so that a section has about one trace in each bin. Empty classes are left out.</summary>
    public static OffsetSection[] Sort(RefineInput input, CancellationToken cancel)
    {
        var traces = input.Gathers
            .SelectMany(gather => gather.Traces.Select(trace => (gather.Bin, Offset: Math.Abs(trace.Offset), Trace: trace)))
            .Where(one => one.Offset <= 1.05 * input.Recipe.MaxOffset).ToArray();
        if (traces.Length == 0)
            return [];
        int fold = (int)Robust.Quantile(input.Gathers.Select(gather => (double)gather.Traces.Length), 0.75, QuantileRule.Upper);
        int classes = Math.Clamp(fold, FewestClasses, MostClasses);
        double bin = input.Layout.Frame.BinWidth, nearest = traces.Min(one => one.Offset) - bin;
        double width = (traces.Max(one => one.Offset) + bin - nearest) / classes;
        double period = input.Recipe.Period / input.Recipe.Time.Step;
        float[] taps = HalfDerivative.Taps(period, (int)Math.Clamp(2 * period, 8, 64));
        float[] padded = new float[input.Recipe.Time.Count + taps.Length];
        var sections = new List<OffsetSection>();
        foreach (var members in traces.GroupBy(one => (int)((one.Offset - nearest) / width)).OrderBy(members => members.Key))
        {
            var bins = members.GroupBy(one => one.Bin).ToArray();
            var section = new List<SectionTrace>();
            for (int i = 0; i < bins.Length; i++)
            {
                cancel.ThrowIfCancellationRequested();
                int before = i > 0 ? bins[i].Key - bins[i - 1].Key : 1, after = i + 1 < bins.Length ? bins[i + 1].Key - bins[i].Key : 1;
                float share =
                    (float)(bin * (Math.Min(before, 2 * WidestStandIn) + Math.Min(after, 2 * WidestStandIn)) / 2 / bins[i].Count());
                section.AddRange(bins[i].Select(one =>
                    new SectionTrace(one.Trace.Midpoint, (float)one.Offset / 2, share, Filter(one.Trace))));
            }
            double mute = Robust.Quantile(members.Select(one => (double)one.Trace.MuteTime), 0.75, QuantileRule.Upper);
            sections.Add(new OffsetSection(members.Average(one => one.Offset), mute, [.. section.OrderBy(trace => trace.Midpoint)]));
        }
        return [.. sections];

        // The end of the record is faded, or it would migrate into an event of its own.
        float[] Filter(GatherTrace trace)
        {
            int count = input.Recipe.Time.Count, fade = Math.Min(count, (int)period);
            float[] samples = new float[count + 2];
            trace.Samples.CopyTo(padded, taps.Length / 2);
            Convolution.Apply(padded, taps, samples.AsSpan(0, count), KernelWidths.Widest);
            for (int i = 0; i < fade; i++)
                samples[count - 1 - i] *= (float)i / fade;
            return samples;
        }
    }
}
