using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;
using Field.Realtime.Shots;
using Field.Realtime.Statics;

namespace Field.Realtime.Semblance;

/// <summary>A live trace of a shot, in its supergather and bin, on the floating datum and the recipe's time axis.</summary>
/// <param name="Index">Its place in the record.</param>
internal readonly record struct ConditionedTrace(int Gather, int Bin, int Index, double Offset)
{
    public Memory<float> Samples { get; init; }

    /// <summary>The time at which it starts.</summary>
    public double Mute { get; init; }

    /// <summary>The part of its static that is not for elevation.</summary>
    public double Weathering { get; init; }

    /// <summary>Of both its ends together, above the datum.</summary>
    public double Height { get; init; }
}

/// <summary>A shot made ready once for both the cube and the stack. Its samples are pooled, and last until it is disposed.</summary>
internal sealed class ConditionedShot : IDisposable
{
    private readonly PooledFloats room = new();

    /// <param name="wanted">Whether the traces of a supergather are needed. Null wants all.</param>
    public ConditionedShot(CheckedShot shot, GatherLayout layout, Conditioner conditioner, Func<int, bool>? wanted = null)
    {
        Header = shot.Record.Header;
        Layout = layout;
        Traces = layout.Bin(shot);
        GathersTouched = Traces.Where((trace, i) => i == 0 || trace.Gather != Traces[i - 1].Gather).Count();
        if (wanted is not null)
            Traces.RemoveAll(trace => !wanted(trace.Gather));
        int length = layout.Recipe.Time.Count;
        Bytes = (long)sizeof(float) * length * Traces.Count;
        foreach (ref ConditionedTrace trace in CollectionsMarshal.AsSpan(Traces))
            trace = trace with { Samples = room.Take(length) };

        double sourceWeathering = layout.Statics.Weathering(Header.Source, isSource: true);
        Cores.For(Traces.Count, (worker, i) =>
        {
            ref ConditionedTrace trace = ref CollectionsMarshal.AsSpan(Traces)[i];
            trace = Condition(trace, shot, sourceWeathering, conditioner.Of(worker));
        });
        Traces.RemoveAll(trace => double.IsNaN(trace.Mute));
    }

    public ShotHeader Header { get; }

    /// <summary>With the frame and the statics that it was made by.</summary>
    public GatherLayout Layout { get; }

    /// <summary>In order of supergather, and of bin in each.</summary>
    public List<ConditionedTrace> Traces { get; }

    /// <summary>By all of its traces, wanted or not.</summary>
    public int GathersTouched { get; }

    public long Bytes { get; }

    public void Dispose() => room.Recycle();

    /// <summary>What the record's file has applied already is not applied again. The mute is NaN where nothing is live.</summary>
    private ConditionedTrace Condition(ConditionedTrace trace, CheckedShot shot, double sourceWeathering, Conditioner conditioner)
    {
        StaticsTable statics = Layout.Statics;
        TraceHeader header = Header.Traces[trace.Index];
        double level = statics.Datum.At(Layout.CentreOfBin(trace.Bin));
        double byElevation =
            statics.ByElevation(level, Header.Source, isSource: true) + statics.ByElevation(level, header.Receiver, isSource: false);
        double weathering = sourceWeathering + statics.Weathering(header.Receiver, isSource: false);
        return trace with
        {
            Mute = conditioner.Apply(shot, trace.Index, byElevation + weathering - header.AppliedStatic, trace.Samples.Span) ?? double.NaN,
            Weathering = weathering,
            Height = statics.Height(level, Header.Source) + statics.Height(level, header.Receiver),
        };
    }
}
