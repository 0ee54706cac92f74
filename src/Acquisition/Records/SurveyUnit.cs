namespace Field.Acquisition;

/// <summary>A unit as the settings name it.</summary>
internal enum LengthUnit { Metres, Feet }

/// <summary>The unit of length that the crew works in. It is applied only where values enter or leave the program.</summary>
internal sealed record SurveyUnit(string Symbol, double InMetres)
{
    public static SurveyUnit Metres { get; } = new("m", 1);

    public static SurveyUnit Feet { get; } = new("ft", 0.3048);

    public static SurveyUnit Of(LengthUnit unit) => unit == LengthUnit.Feet ? Feet : Metres;

    public double FromMetres(double metres) => metres / InMetres;

    /// <summary>A length for a sentence, such as "75 m" or "2.5 ft".</summary>
    public string Describe(double metres)
    {
        double value = FromMetres(metres);
        return Math.Abs(value) < 20 ? $"{value:0.#} {Symbol}" : $"{value:0} {Symbol}";
    }
}
