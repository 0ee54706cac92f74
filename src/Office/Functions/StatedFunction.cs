namespace Field.Office.Functions;

/// <summary>A function with its numbers as the file states them, before any unit is applied.</summary>
internal sealed class StatedFunction(Card row, int? cdp)
{
    /// <summary>Where it begins.</summary>
    public Card Row { get; } = row;

    public int? Cdp { get; set; } = cdp;

    /// <summary>Files write two zeros for none.</summary>
    public (double X, double Y)? Place { get; init => field = value == (0, 0) ? null : value; }

    public List<(double Time, double Velocity)> Picks { get; } = [];

    public void AddPairs(Card from, ReadOnlySpan<double> values)
    {
        if (values.Length % 2 != 0)
            throw from.Refusal($"{values.Length} numbers do not make pairs of time and velocity");
        for (int i = 0; i < values.Length; i += 2)
        {
            // Zeros fill up a function's last card.
            if (values[i] == 0 && values[i + 1] == 0 && Picks.Count > 0)
                continue;
            if (Picks.Count > 0 && values[i] <= Picks[^1].Time)
                throw from.Refusal($"time {values[i]} follows {Picks[^1].Time}; times must increase");
            Picks.Add((values[i], values[i + 1]));
        }
    }
}
