using System.Globalization;
using Field.Acquisition;
using Microsoft.AspNetCore.Http;

namespace Field.Display.Web;

/// <summary>A request's parameters. A value that cannot be used is refused by name, never replaced by a default.</summary>
internal sealed class Query(IQueryCollection values)
{
    public double? Number(string name, double min = -1e12, double max = 1e12) => values[name].ToString() switch
    {
        "" => null,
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
    public string Choice(string name, params string[] choices) => values[name].ToString() switch
    {
        "" => choices[0],
        var text when choices.Contains(text) => text,
        _ => throw new BadInputException(name, $"it must be one of {string.Join(", ", choices)}"),
    };
}
