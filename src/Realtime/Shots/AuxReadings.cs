namespace Field.Realtime.Shots;

/// <summary>What tells one sweep from another, whatever its phase and gain.</summary>
/// <param name="CentreHz">The mean of its spectrum, which a non-linear sweep moves.</param>
/// <param name="Seconds">Zero where only its autocorrelation was seen, which does not tell its direction either.</param>
internal sealed record PilotShape(double StartHz, double EndHz, double CentreHz, double Seconds)
{
    /// <summary>Of the band, and of the length.</summary>
    private const double Tolerance = 0.04;

    public bool IsLike(PilotShape other)
    {
        if (Seconds > 0 != other.Seconds > 0)
        {
            // Measured two ways, only gross differences count.
            double width = Math.Abs(EndHz - StartHz);
            return Math.Abs(Math.Max(StartHz, EndHz) - Math.Max(other.StartHz, other.EndHz)) < 3 * Tolerance * width
                && Math.Abs(Math.Min(StartHz, EndHz) - Math.Min(other.StartHz, other.EndHz)) < 3 * Tolerance * width;
        }
        double hertz = Tolerance * Math.Abs(EndHz - StartHz);
        return Math.Abs(StartHz - other.StartHz) <= hertz && Math.Abs(EndHz - other.EndHz) <= hertz
            && Math.Abs(CentreHz - other.CentreHz) <= hertz && Math.Abs(Seconds - other.Seconds) <= Tolerance * Seconds;
    }

    public override string ToString() => $"{StartHz:0} to {EndHz:0} Hz" + (Seconds > 0 ? $" in {Seconds:0.#} s" : "");
}

/// <summary>What a record's auxiliary traces show. Times are seconds after time zero; null means that none shows it.</summary>
internal sealed record AuxReadings
{
    public PilotShape? Pilot { get; init; }

    public double? TimeBreak { get; init; }

    public double? Uphole { get; init; }
}
