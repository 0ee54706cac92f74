using System.Collections.Specialized;
using System.Globalization;
using System.Web;
using Field.Acquisition;
using Field.Realtime.Engine;

namespace Field.Plots;

/// <summary>Parameters, as an address has them. A value that cannot be used is refused by name, never replaced by a default.</summary>
internal sealed class Query(string? query)
{
    private readonly NameValueCollection values = HttpUtility.ParseQueryString(query ?? "");

    public double? Number(string name, double min = -1e12, double max = 1e12) => values[name] switch
    {
        null or "" => null,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value >= min && value <= max => value,
        _ => throw new BadInputException(name, $"it must be a number from {min:G10} to {max:G10}"),
    };

    public int? Whole(string name, int min = int.MinValue, int max = int.MaxValue) => Number(name, min, max) switch
    {
        null => null,
        { } value when double.IsInteger(value) => (int)value,
        _ => throw new BadInputException(name, "it must be a whole number"),
    };

    /// <summary>The first choice is the default.</summary>
    public string Choice(string name, params string[] choices) => values[name] switch
    {
        null or "" => choices[0],
        var text when choices.Contains(text) => text,
        _ => throw new BadInputException(name, $"it must be one of {string.Join(", ", choices)}"),
    };

    /// <summary>The place in the line's list of the shot that it names; the newest if it names none.</summary>
    public int? ShotIndex(LineSnapshot line)
    {
        int index = Whole("shot") is { } id ? line.Shots.FindLastIndex(shot => shot.Id == id)
            : Whole("ffid") is { } ffid ? line.Shots.FindLastIndex(shot => shot.Ffid == ffid)
            : (Whole("position", 1) ?? line.Shots.Count) - 1;
        return index >= 0 && index < line.Shots.Count ? index : null;
    }
}
