using System.IO.Hashing;
using System.Runtime.InteropServices;
using Field.Acquisition;

namespace Field.Realtime.Engine;

/// <summary>
/// Tells a record that arrives twice from a reshoot. It is stored in job folders, so what goes into it must never change.
/// </summary>
/// <param name="Samples">Of the record number and every sample.</param>
/// <param name="Headers">Of the time axis, the channel numbers and the positions as recorded.</param>
internal readonly record struct ShotDigest(ulong Samples, ulong Headers)
{
    public static ShotDigest Of(ShotRecord record)
    {
        ShotHeader header = record.Header;
        XxHash3 hash = new(header.Ffid);
        foreach (ReadOnlyMemory<float> trace in record.Samples)
            hash.Append(MemoryMarshal.AsBytes(trace.Span));
        ulong samples = hash.GetCurrentHashAsUInt64();

        hash.Reset();
        hash.Append(MemoryMarshal.AsBytes([header.SampleInterval, header.Delay]));
        Append(hash, 0, header.Source);
        foreach (TraceHeader trace in header.Traces)
            Append(hash, trace.Channel, trace.Receiver);
        return new ShotDigest(samples, hash.GetCurrentHashAsUInt64());
    }

    private static void Append(XxHash3 hash, int channel, Site site) => hash.Append(MemoryMarshal.AsBytes(
        [channel, site.Position?.X ?? 0, site.Position?.Y ?? 0, site.Station?.Point ?? 0, site.Elevation ?? 0, site.Depth ?? 0]));
}
