using Field.Acquisition.Formats.Segy;

namespace Field.Acquisition.Formats;

/// <summary>SEG-Y's trace sorting codes.</summary>
internal enum SegySorting { AsRecorded = 1, CdpGathers = 2, Stacked = 4 }

/// <summary>What the headers of a new SEG-Y file say.</summary>
internal sealed record SegyLayout(int SampleCount, double SampleInterval)
{
    public int TracesPerEnsemble { get; init; } = 1;

    public SegySorting Sorting { get; init; } = SegySorting.AsRecorded;

    public SurveyUnit Unit { get; init; } = SurveyUnit.Metres;

    public FloatKind Floats { get; init; } = FloatKind.Ieee;

    /// <summary>Up to 38 lines of 76 characters; the rest is cut, and what is not printable ASCII becomes '?'.</summary>
    public IReadOnlyList<string> Text { get; init; } = [];

    public VibroseisMarks Marks { get; init; }

    public static SegyLayout Of(ShotHeader shot) => new(shot.SampleCount, shot.SampleInterval)
    {
        TracesPerEnsemble = shot.Traces.Length,
        Unit = shot.Unit ?? SurveyUnit.Metres,
        Marks = shot.Marks,
    };
}

/// <summary>
/// Writes big-endian SEG-Y revision 1, or revision 2 where the sample count or interval needs its wider fields.
/// The file headers are written at once, then each trace with one write. The caller owns the stream.
/// </summary>
internal sealed class SegyWriter
{
    private readonly Stream stream;
    private readonly SegyLayout layout;
    private readonly byte[] trace;
    private int sequence;

    public SegyWriter(Stream stream, SegyLayout layout)
    {
        this.stream = stream;
        this.layout = layout;
        trace = new byte[SegyTraceHeader.Bytes + 4 * layout.SampleCount];
        double interval = layout.SampleInterval * 1e6;
        bool wide = layout.SampleCount > ushort.MaxValue || interval > ushort.MaxValue || Math.Abs(interval - Math.Round(interval)) > 1e-3;

        byte[] bytes = new byte[SegyFileHeader.Bytes];
        for (int line = 0; line < 40; line++)
        {
            string text = line switch
            {
                38 => wide ? "SEG-Y_REV2.0" : "SEG Y REV1",
                39 => "END TEXTUAL HEADER",
                _ => string.Concat((layout.Text.ElementAtOrDefault(line) ?? "").Take(76).Select(c => c is >= ' ' and <= '~' ? c : '?')),
            };
            SegyText.Ebcdic.GetBytes($"C{line + 1,2} {text,-76}", bytes.AsSpan(80 * line));
        }
        var header = new FieldWriter(bytes);
        header.I16(3213, layout.TracesPerEnsemble <= ushort.MaxValue ? layout.TracesPerEnsemble : 0);
        header.I16(3217, interval <= ushort.MaxValue ? (int)Math.Round(interval) : 0);
        header.I16(3221, layout.SampleCount <= ushort.MaxValue ? layout.SampleCount : 0);
        header.I16(3225, layout.Floats == FloatKind.Ibm ? 1 : 5);
        header.I16(3229, (int)layout.Sorting);
        header.I16(3255, Math.Abs(layout.Unit.InMetres - SurveyUnit.Feet.InMetres) < 1e-3 ? 2 : 1);
        SweepFields.OfFile.Write(header, layout.Marks);
        header.U8(3501, wide ? 2 : 1);
        header.I16(3503, 1);
        if (wide)
        {
            header.I32(3269, layout.SampleCount);
            header.F64(3273, interval);
            header.I32(3297, 0x01020304);
        }
        stream.Write(bytes);
    }

    /// <summary>One shot as a whole file.</summary>
    public static void WriteFile(Stream stream, ShotRecord shot, FloatKind floats = FloatKind.Ieee) =>
        new SegyWriter(stream, SegyLayout.Of(shot.Header) with { Floats = floats }).Write(shot);

    public void Write(in TraceLabel label, ReadOnlySpan<float> samples)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(samples.Length, layout.SampleCount);
        label.Write(this.trace.AsSpan(0, SegyTraceHeader.Bytes), ByteOrder.Big, isSu: false, ++sequence, samples.Length, layout.Unit);
        var trace = new FieldWriter(this.trace.AsSpan(SegyTraceHeader.Bytes));
        if (layout.Floats == FloatKind.Ieee)
        {
            trace.Floats(1, samples);
        }
        else
        {
            for (int i = 0; i < samples.Length; i++)
                trace.I32(4 * i + 1, SampleCodec.ToIbm(samples[i]));
        }
        stream.Write(this.trace);
    }

    public void Write(ShotRecord shot)
    {
        foreach ((TraceLabel label, ReadOnlyMemory<float> samples) in TraceLabel.All(shot, layout.Unit))
            Write(label, samples.Span);
    }
}
