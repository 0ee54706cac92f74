using System.Globalization;
using Field.Acquisition;
using Field.Acquisition.Text;

namespace Field.Office.Functions;

/// <summary>One line of a velocity file, which knows where it stands for the sake of a refusal.</summary>
internal readonly record struct Card(string Origin, int Number, string Text)
{
    public bool IsComment =>
        Text.TrimStart() is [] or ['#' or '*' or '!', ..] || Text.StartsWith("COM", StringComparison.OrdinalIgnoreCase);

    public bool IsRule => Text.TrimStart().StartsWith("----", StringComparison.Ordinal);

    /// <summary>It is meant as numbers, though it may have a slip in it. A title may begin with a digit too.</summary>
    public bool IsNumeric => !IsRule && Text.TrimStart() is [>= '0' and <= '9' or '.' or '+' or '-', ..]
        && Text.Count(char.IsLetter) <= Text.Count(char.IsAsciiDigit) / 2;

    /// <summary>What follows a card's name; null on any other row.</summary>
    public string? After(string name) =>
        Text.TrimStart() is var text && text.StartsWith(name, StringComparison.OrdinalIgnoreCase) && text[name.Length..] is var rest
        && (rest.Length == 0 || !char.IsLetter(rest[0])) ? rest : null;

    public BadInputException Refusal(string cause) => new(Origin, $"line {Number}: {cause}");

    /// <summary>By columns where the text keeps to them, since a value that fills its field touches the next; else at blanks.</summary>
    public double[] Numbers(string text, int width) => Columns(text, width) ?? Numbers(text);

    public double[] Numbers(string text)
    {
        Card row = this;
        return [.. text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(row.Value)];
    }

    public double Value(string word) => Parse(word) ?? throw Refusal(
        $"{TextFile.Quote(word)} is not a number"
        + (word.AsSpan().ContainsAny(',', ';') ? "; use a decimal point, and blanks between values" : ""));

    public int Cdp(double value) =>
        value == Math.Floor(value) && Math.Abs(value) < int.MaxValue ? (int)value : throw Refusal($"{value} is not a CDP number");

    /// <summary>Null unless each field that is not blank holds one number, and all are flush left or all flush right.</summary>
    public static double[]? Columns(string text, int width)
    {
        string[] fields =
            [.. text.TrimEnd().Chunk(width).Select(field => new string(field).PadRight(width)).SkipWhile(string.IsNullOrWhiteSpace)];
        double?[] values = [.. fields.Select(field => Parse(field.Trim(' ')))];
        return values.All(value => value is not null) && (fields.All(field => field[0] != ' ') || fields.All(field => field[^1] != ' '))
            ? [.. values.Select(value => value!.Value)]
            : null;
    }

    private static double? Parse(string word) =>
        double.TryParse(word, NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent,
            CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;
}
