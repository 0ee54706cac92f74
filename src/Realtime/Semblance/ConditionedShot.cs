using System.Buffers;
using System.Runtime.InteropServices;
using Field.Acquisition;
using Field.Realtime.Conditioning;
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
        int length = layout.Recipe.Time.Count;
        Span<ConditionedTrace> traces = CollectionsMarshal.AsSpan(Traces);
        int[] inRecord = [.. Enumerable.Range(0, Traces.Count)];
        Array.Sort(inRecord, (one, other) => Traces[one].Index - Traces[other].Index);
        RawTrace[] raw = ArrayPool<RawTrace>.Shared.Rent(inRecord.Length);
        Memory<float>[] outputs = ArrayPool<Memory<float>>.Shared.Rent(inRecord.Length);
        double sourceWeathering = layout.Statics.Weathering(Header.Source, isSource: true);
        for (int i = 0; i < inRecord.Length; i++)
        {
            ref ConditionedTrace trace = ref traces[inRecord[i]];
            outputs[i] = wanted?.Invoke(trace.Gather) is false ? default : room.Take(length);
            trace = WithStatics(trace with { Samples = outputs[i] }, sourceWeathering, out double shift);
            raw[i] = RawTrace.Of(shot, trace.Index) with { Shift = shift };
        }
        float[] mutes = conditioner.Apply(new(raw, 0, inRecord.Length), new(outputs, 0, inRecord.Length));
        ArrayPool<RawTrace>.Shared.Return(raw, clearArray: true);
        ArrayPool<Memory<float>>.Shared.Return(outputs, clearArray: true);
        for (int i = 0; i < inRecord.Length; i++)
            traces[inRecord[i]] = traces[inRecord[i]] with { Mute = mutes[i] };
        Traces.RemoveAll(trace => double.IsNaN(trace.Mute) || trace.Samples.IsEmpty);
        Bytes = (long)sizeof(float) * length * Traces.Count;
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

    /// <param name="shift">The whole static, less what the record's file has applied already.</param>
    private ConditionedTrace WithStatics(ConditionedTrace trace, double sourceWeathering, out double shift)
    {
        StaticsTable statics = Layout.Statics;
        TraceHeader header = Header.Traces[trace.Index];
        double level = statics.Datum.At(Layout.CentreOfBin(trace.Bin));
        double byElevation =
            statics.ByElevation(level, Header.Source, isSource: true) + statics.ByElevation(level, header.Receiver, isSource: false);
        double weathering = sourceWeathering + statics.Weathering(header.Receiver, isSource: false);
        shift = byElevation + weathering - header.AppliedStatic;
        return trace with
        {
            Weathering = weathering,
            Height = statics.Height(level, Header.Source) + statics.Height(level, header.Receiver),
        };
    }
}
