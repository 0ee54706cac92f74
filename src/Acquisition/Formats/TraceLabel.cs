namespace Field.Acquisition.Formats;

/// <summary>What <see cref="SegyWriter"/> and <see cref="SuWriter"/> put in a trace header. Sites and points are in metres.</summary>
internal readonly record struct TraceLabel
{
    public int Ffid { get; init; }

    public int Channel { get; init; }

    public int Cdp { get; init; }

    /// <summary>On a 2D line there are none, and the CDP number is written as the crossline of inline 1.</summary>
    public (int Inline, int Crossline)? Lines { get; init; }

    /// <summary>The trace's number within its CDP.</summary>
    public int CdpTrace { get; init; }

    /// <summary>Written as it is, with no change of unit.</summary>
    public int Offset { get; init; }

    /// <summary>Traces stacked into this one.</summary>
    public int Fold { get; init; }

    public bool IsDead { get; init; }

    /// <summary>Null for a seismic trace.</summary>
    public AuxRole? Role { get; init; }

    public VibroseisMarks Marks { get; init; }

    public Site Source { get; init; }

    public Site Receiver { get; init; }

    /// <summary>Bytes 181-188, in SEG-Y only.</summary>
    public Point? Midpoint { get; init; }

    /// <summary>Seconds. For a depth axis, give the step in the survey's unit divided by 1,000, as other programs expect.</summary>
    public required double SampleInterval { get; init; }

    public double Delay { get; init; }

    public float AppliedStatic { get; init; }

    public DateTime? RecordedAt { get; init; }

    /// <summary>
    /// SU's own <c>d1</c>, <c>f1</c>, <c>d2</c> and <c>f2</c>: step and origin along and across the traces, for its plots.
    /// </summary>
    public (float D1, float F1, float D2, float F2) PlotAxes { get; init; }

    public static TraceLabel Of(ShotHeader shot, int trace, SurveyUnit unit) => new()
    {
        Ffid = shot.Ffid,
        Channel = shot.Traces[trace].Channel,
        Cdp = shot.Traces[trace].Cdp,
        Offset = (int)Math.Round(unit.FromMetres(shot.Traces[trace].StatedOffset ?? shot.Offset(trace) ?? 0)),
        IsDead = shot.Traces[trace].SensorFaults.HasFlag(SensorFaults.MarkedDead),
        Source = shot.Source,
        Receiver = shot.Traces[trace].Receiver,
        Midpoint = shot.Midpoint(trace),
        SampleInterval = shot.SampleInterval,
        Delay = shot.Delay,
        RecordedAt = shot.RecordedAt,
        Marks = shot.Marks,
        AppliedStatic = shot.Traces[trace].AppliedStatic,
    };

    /// <summary>The auxiliary traces that have the record's time axis, and then the seismic ones.</summary>
    public static IEnumerable<(TraceLabel Label, ReadOnlyMemory<float> Samples)> All(ShotRecord shot, SurveyUnit unit)
    {
        ShotHeader header = shot.Header;
        foreach ((AuxHeader aux, ReadOnlyMemory<float> samples) in header.Auxiliaries.Zip(shot.AuxSamples))
        {
            TraceLabel label = Of(header, 0, unit) with { Cdp = 0, Offset = 0, Receiver = default, Midpoint = null };
            if ((aux.SampleInterval, aux.SampleCount) == (header.SampleInterval, header.SampleCount))
                yield return (label with { Channel = aux.Channel, Role = aux.Role, Delay = aux.Delay }, samples);
        }
        for (int i = 0; i < shot.Samples.Count; i++)
            yield return (Of(header, i, unit), shot.Samples[i]);
    }

    /// <summary>Fills bytes 1-180, which the two formats share, and the rest for the one that is meant.</summary>
    public void Write(Span<byte> bytes, ByteOrder order, bool isSu, int sequence, int samples, SurveyUnit unit)
    {
        bytes.Clear();
        var header = new FieldWriter(bytes, order);
        Number(header, sequence, CdpTrace);
        header.I32(9, Ffid);
        header.I32(13, Channel);
        header.I32(17, (int)Math.Round(Source.Station?.Point ?? 0));
        header.I32(21, Cdp);
        header.I16(29, Role switch
        {
            null => IsDead ? 2 : 1,
            AuxRole.TimeBreak => 4,
            AuxRole.Uphole => 5,
            AuxRole.Pilot => 6,
            AuxRole.Vibrator => 20,
            _ => -1,
        });
        Segy.SweepFields.OfTrace.Write(header, Marks);
        header.I16(33, Math.Min(Fold, short.MaxValue));
        header.I32(37, Offset);

        const int Hundredths = 100;
        int Height(float? metres) => (int)Math.Round(unit.FromMetres(metres ?? 0) * Hundredths);
        header.I32(41, Height(Receiver.Elevation));
        header.I32(45, Height(Source.Elevation));
        header.I32(49, Height(Source.Depth));
        header.I32(61, Height(Source.WaterDepth));
        header.I32(65, Height(Receiver.WaterDepth));
        header.I16(69, -Hundredths);

        double largest = unit.FromMetres(Math.Max(Math.Max(Size(Source.Position), Size(Receiver.Position)), Size(Midpoint)));
        int divisor = largest * 100 < int.MaxValue ? 100 : largest * 10 < int.MaxValue ? 10 : 1;
        header.I16(71, divisor == 1 ? 1 : -divisor);
        WritePoint(header, 73, Source.Position, unit, divisor);
        WritePoint(header, 81, Receiver.Position, unit, divisor);
        header.I16(89, 1);

        // Not every program applies the time scalar, so it is used only for a delay that needs it.
        double delay = Delay * 1000;
        int ticks = isSu || Math.Abs(delay - Math.Round(delay)) < 1e-3 || Math.Abs(delay) > 3000 ? 1 : Math.Abs(delay) > 300 ? 10 : 100;
        int Ticks(float? seconds) => (int)Math.Clamp(Math.Round((seconds ?? 0) * 1000.0 * ticks), short.MinValue, short.MaxValue);
        header.I16(95, Math.Max(0, Ticks(Source.UpholeTime)));
        header.I16(99, Ticks(Source.Static));
        header.I16(101, Ticks(Receiver.Static));
        header.I16(103, Ticks(AppliedStatic));
        header.I16(109, checked((short)Math.Round(delay * ticks)));
        header.I16(115, samples <= ushort.MaxValue ? samples : 0);
        header.I16(117, Math.Round(SampleInterval * 1e6) is <= ushort.MaxValue and var interval ? (int)interval : 0);
        if (RecordedAt is { } time)
        {
            ReadOnlySpan<int> parts = [time.Year, time.DayOfYear, time.Hour, time.Minute, time.Second];
            for (int i = 0; i < parts.Length; i++)
                header.I16(157 + 2 * i, parts[i]);
        }
        if (isSu)
        {
            header.F32(181, PlotAxes.D1);
            header.F32(185, PlotAxes.F1);
            header.F32(189, PlotAxes.D2);
            header.F32(193, PlotAxes.F2);
            return;
        }
        WritePoint(header, 181, Midpoint, unit, divisor);
        // Interpretation programs look for a line and a trace number here.
        header.I32(189, Lines?.Inline ?? (Cdp == 0 ? 0 : 1));
        header.I32(193, Lines?.Crossline ?? Cdp);
        header.I16(215, ticks == 1 ? 0 : -ticks);
    }

    public static void Number(FieldWriter header, int sequence, int cdpTrace)
    {
        header.I32(1, sequence);
        header.I32(5, sequence);
        header.I32(25, cdpTrace);
    }

    private static double Size(Point? point) => point is { } p ? Math.Max(Math.Abs(p.X), Math.Abs(p.Y)) : 0;

    private static void WritePoint(FieldWriter header, int at, Point? point, SurveyUnit unit, int divisor)
    {
        header.I32(at, (int)Math.Round(unit.FromMetres(point?.X ?? 0) * divisor));
        header.I32(at + 4, (int)Math.Round(unit.FromMetres(point?.Y ?? 0) * divisor));
    }
}
