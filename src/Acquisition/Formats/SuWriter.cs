using Field.Acquisition.Formats.Segy;

namespace Field.Acquisition.Formats;

/// <summary>Writes Seismic Unix traces, each with one write. The caller owns the stream.</summary>
internal sealed class SuWriter(Stream stream, ByteOrder order = ByteOrder.Little, SurveyUnit? unit = null)
{
    private readonly SurveyUnit unit = unit ?? SurveyUnit.Metres;
    private byte[] bytes = [];
    private int sequence;

    public void Write(in TraceLabel label, ReadOnlySpan<float> samples) => WriteGather(label, samples, 1);

    /// <summary>Writes traces of one length under one label, but for their numbers within the CDP, which count on from its.</summary>
    public void WriteGather(in TraceLabel label, ReadOnlySpan<float> samples, int traces)
    {
        int count = samples.Length / traces, length = SegyTraceHeader.Bytes + 4 * count;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, ushort.MaxValue);
        if (bytes.Length < length)
            bytes = new byte[length];
        label.Write(bytes.AsSpan(0, SegyTraceHeader.Bytes), order, isSu: true, 0, count, unit);
        var fields = new FieldWriter(bytes, order);
        for (int i = 0; i < traces; i++)
        {
            TraceLabel.Number(fields, ++sequence, label.CdpTrace + i);
            fields.Floats(SegyTraceHeader.Bytes + 1, samples.Slice(i * count, count));
            stream.Write(bytes, 0, length);
        }
    }

    public void Write(ShotRecord shot)
    {
        foreach ((TraceLabel label, ReadOnlyMemory<float> samples) in TraceLabel.All(shot, unit))
            Write(label, samples.Span);
    }
}
