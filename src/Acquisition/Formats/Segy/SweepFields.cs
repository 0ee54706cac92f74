namespace Field.Acquisition.Formats.Segy;

/// <summary>Where one of SEG-Y's headers describes the sweep. The band, length and type follow each other, as do the tapers.</summary>
internal readonly record struct SweepFields(int Correlated, int Band, int Tapers)
{
    public static SweepFields OfFile => new(3249, 3233, 3243);

    public static SweepFields OfTrace => new(125, 127, 135);

    /// <param name="fallback">Fills in what this header leaves at zero.</param>
    public VibroseisMarks Read(Fields header, VibroseisMarks fallback = default)
    {
        bool? isCorrelated = header.I16(Correlated) switch { 1 => false, 2 => true, _ => fallback.IsCorrelated };
        (SweepShape shape, double boost) = header.I16(Band + 6) switch
        {
            0 or 1 => (SweepShape.Linear, 0),
            2 => (SweepShape.TPower, 2),
            3 => (SweepShape.DbPerOctave, Sweep.Exponential),
            _ => (SweepShape.Unknown, 0.0),
        };
        Sweep sweep = new(header.I16(Band), header.I16(Band + 2), header.U16(Band + 4) / 1000.0)
        {
            Shape = shape,
            Boost = boost,
            StartTaper = header.U16(Tapers) / 1000.0,
            EndTaper = header.U16(Tapers + 2) / 1000.0,
            Taper = header.I16(Tapers + 4) == 1 ? TaperShape.Linear : TaperShape.Cosine,
        };
        return new()
        {
            IsVibrator = isCorrelated == true,
            IsCorrelated = isCorrelated,
            Sweep = sweep.IsWhole || (sweep.HasBand && !fallback.Sweep.IsWhole) ? sweep : fallback.Sweep,
        };
    }

    public void Write(FieldWriter header, VibroseisMarks marks)
    {
        header.I16(Correlated, marks.IsCorrelated switch { false => 1, true => 2, _ => 0 });
        Sweep sweep = marks.Sweep;
        if (!sweep.HasBand)
            return;
        static int Milliseconds(double seconds) => Math.Round(1000 * seconds) is <= ushort.MaxValue and var whole ? (int)whole : 0;
        header.I16(Band, (int)Math.Round(sweep.StartHz));
        header.I16(Band + 2, (int)Math.Round(sweep.EndHz));
        header.I16(Band + 4, Milliseconds(sweep.Seconds));
        header.I16(Band + 6, sweep switch
        {
            { Shape: SweepShape.Linear } => 1,
            { Shape: SweepShape.TPower, Boost: 2 } => 2,
            _ => sweep.Shape == SweepShape.DbPerOctave && sweep.Boost == Sweep.Exponential ? 3 : 4,
        });
        header.I16(Tapers, Milliseconds(sweep.StartTaper));
        header.I16(Tapers + 2, Milliseconds(sweep.EndTaper));
        header.I16(Tapers + 4, sweep.Taper == TaperShape.Linear ? 1 : 2);
    }
}
