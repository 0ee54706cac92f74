using Field.Acquisition;

namespace Field.Display;

/// <summary>A line's name is also its folder's, on the box and on any stick or office machine.</summary>
internal static class LineName
{
    private const int Longest = 64;

    /// <summary>The name without blanks at its ends.</summary>
    /// <exception cref="BadInputException">It cannot be a line's name.</exception>
    public static string Of(string typed)
    {
        string name = typed.Trim();
        return name.Length is > 0 and <= Longest && char.IsLetterOrDigit(name[0]) && name[^1] != '.'
            && name.All(letter => char.IsLetterOrDigit(letter) || letter is ' ' or '-' or '_' or '.')
            ? name
            : throw new BadInputException(
                "Line name", $"use up to {Longest} letters, digits, spaces, dots, - and _, starting with a letter or digit");
    }
}
