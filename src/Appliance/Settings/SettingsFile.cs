using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Acquisition.Text;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Field.Appliance.Settings;

/// <summary>Reads the TOML settings as people save them.</summary>
internal static partial class SettingsFile
{
    public const int MaxBytes = 1 << 20;

    /// <summary>No setting nests, and the parser recurses once for each level.</summary>
    private const int MaxBrackets = 200;

    /// <summary>With no path, the defaults.</summary>
    public static ApplianceSettings Load(string? path) => path is null ? new() : Parse(path, TextFile.Read(path, MaxBytes));

    public static ApplianceSettings Parse(string name, byte[] content) => Parse<ApplianceSettings>(name, content);

    /// <param name="onto">Takes the file's values in place of the defaults.</param>
    /// <param name="refuse">Words a refusal, as for <see cref="SettingsBinder"/>.</param>
    internal static T Parse<T>(string name, byte[] content, T? onto = null, Func<int, string?, string, BadInputException>? refuse = null)
        where T : class, new()
    {
        refuse ??= (line, section, cause) => new(name, $"line {line}: {(section is null ? "" : $"in [{section}], ")}{cause}");
        TextFile.CheckSize(name, content.Length, MaxBytes);
        string[] lines = TextFile.Lines(name, content);
        if (lines.Sum(line => line.Count(c => c is '[' or '{')) > MaxBrackets)
            throw new BadInputException(name, $"it has more than {MaxBrackets} brackets, so it is not a settings file");
        bool hasSection = lines.Any(line => line.TrimStart().StartsWith('['));
        int title = hasSection ? Array.FindIndex(lines, line => !line.TrimStart().StartsWith('#') && line.IndexOfAny(['=', '[']) >= 0) : 0;
        DocumentSyntax document =
            SyntaxParser.Parse(string.Join('\n', lines.Select((line, i) => i < title ? "" : Mend(line))) + "\n", name, false);
        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            int index = Math.Clamp(error.Span.Start.Line, 0, lines.Length - 1);

            // The message reaches the log, the screen and the journal.
            throw refuse(index + 1, null, Secret().Match(lines[index]) is { Success: true } key
                ? $"the value of {key.Value} cannot be read. Put text in single quotes."
                : $"{TextFile.Quote(lines[index])} cannot be read. {Advice(lines[index], error)}");
        }
        return (T)new SettingsBinder(refuse).Bind(onto ?? new T(), document);
    }

    /// <summary>
    /// Puts right what TOML forbids but can mean only one thing: True, a decimal comma, a word processor's quotes and minus.
    /// </summary>
    private static string Mend(string line)
    {
        if (Assignment().Match(line) is not { Success: true } match)
            return line;
        string value = match.Groups["value"].Value.Trim();
        string mended = value.ToLowerInvariant() is "true" or "false" ? value.ToLowerInvariant()
            : value is ['\u201C' or '\u201E' or '\u2018', .. var text, '\u201D' or '\u201C' or '\u2019'] ? $"'{text}'"
            : DecimalNumber().IsMatch(value) && !Thousands().IsMatch(value) ? value.Replace(',', '.').Replace('\u2212', '-')
            : value;
        return mended == value ? line : $"{match.Groups["key"].Value} {mended}";
    }

    private static string Advice(string line, DiagnosticMessage error)
    {
        string value = Assignment().Match(line).Groups["value"].Value.Trim();
        return Thousands().IsMatch(value) ? "The comma could mark decimals or thousands; write it with a point or with no mark."
            : value.StartsWith('"') && value.Contains('\\', StringComparison.Ordinal) ? "Put text with backslashes in single quotes."
            : value is [var first, ..] && (char.IsLetter(first) || first is '/' or '\\') ? "Put text in quotes; a switch is true or false."
            : !line.Contains('=', StringComparison.Ordinal) ? "A line is a [section], a key = value, or a # comment."
            : $"{error.Message.ReplaceLineEndings(" ").TrimEnd('.')}.";
    }

    [GeneratedRegex("token|password|broker", RegexOptions.IgnoreCase)]
    private static partial Regex Secret();

    [GeneratedRegex(@"^(?<key>\s*[\w.-]+\s*=)(?<value>[^#]*)")]
    private static partial Regex Assignment();

    [GeneratedRegex(@"^[+\u2212-]?[0-9]+([.,][0-9]+)?$")]
    private static partial Regex DecimalNumber();

    [GeneratedRegex(@"^[+\u2212-]?[1-9][0-9]{0,2}(,[0-9]{3})+$")]
    private static partial Regex Thousands();
}
