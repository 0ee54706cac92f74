using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Plots;

/// <summary>The part of a record that the observer has zoomed to: some traces, and so many samples from a first.</summary>
internal sealed record RecordWindow(int[] Traces, int First, int Length, string? Note)
{
    public static RecordWindow Of(ShotHeader header, Query query)
    {
        static (int First, int Last) Within(double? from, double? to, int count)
        {
            int first = (int)Math.Clamp(Math.Ceiling(from ?? 0), 0, count - 1);
            return (first, (int)Math.Clamp(to ?? count, first, count - 1));
        }
        double? Sample(string name) => (query.Number(name) - header.Delay) / header.SampleInterval;
        var traces = Within(query.Number("firstTrace") - 1, query.Number("lastTrace") - 1, header.Traces.Length);
        var samples = Within(Sample("from"), Sample("to"), header.SampleCount);
        (int count, int length) = (traces.Last - traces.First + 1, samples.Last - samples.First + 1);
        return new([.. Enumerable.Range(traces.First, count)], samples.First, length,
            (count, length) == (header.Traces.Length, header.SampleCount) ? null : "of the zoomed part");
    }

    public float[] Cut(CheckedShot shot, int trace) => TraceLook.Finite(shot.Record.Samples[trace].Span.Slice(First, Length));
}
