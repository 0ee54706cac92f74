using Field.Acquisition.Formats.Segy;

namespace Field.Acquisition.Formats;

/// <summary>Writes Seismic Unix traces, each with one write. The caller owns the stream.</summary>
internal sealed class SuWriter(Stream stream, ByteOrder order = ByteOrder.Little, SurveyUnit? unit = null)
{
    private readonly SurveyUnit _unit = unit ?? SurveyUnit.Metres;
    private byte[] _bytes = [];
    private int _sequence;

    public void Write(in TraceLabel label, ReadOnlySpan<float> samples)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(samples.Length, ushort.MaxValue);
        int length = SegyTraceHeader.Bytes + 4 * samples.Length;
        if (_bytes.Length < length)
            _bytes = new byte[length];
        label.Write(_bytes.AsSpan(0, SegyTraceHeader.Bytes), order, isSu: true, ++_sequence, samples.Length, _unit);
        new FieldWriter(_bytes, order).Floats(SegyTraceHeader.Bytes + 1, samples);
        stream.Write(_bytes, 0, length);
    }

    public void Write(ShotRecord shot)
    {
        for (int i = 0; i < shot.Samples.Count; i++)
            Write(TraceLabel.Of(shot.Header, i, _unit), shot.Samples[i].Span);
    }
}
