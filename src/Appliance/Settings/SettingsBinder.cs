using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using Field.Acquisition;
using Field.Acquisition.Text;
using Field.Realtime.Conditioning;
using Tomlyn.Syntax;

namespace Field.Appliance.Settings;

/// <summary>Copies a TOML document onto settings records. It walks the syntax tree so that every refusal has its line.</summary>
/// <param name="refuse">Takes the line, the section where its values disagree with each other, and the cause.</param>
internal sealed class SettingsBinder(Func<int, string?, string, BadInputException> refuse)
{
    private readonly Dictionary<string, int> keyLines = [];
    private readonly Dictionary<string, Section> sections = [];

    public object Bind(object settings, DocumentSyntax document)
    {
        var root = new Section(settings, "", 1);
        sections[""] = root;
        Fill(root, document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            if (table is TableArraySyntax)
                throw Refusal(table, "a section's name stands in single brackets");
            Fill(Parts(table.Name!).Aggregate(root, (section, part) => Open(section, part, table)), table.Items);
        }
        foreach (Section section in sections.Values)
        {
            if ((section.Value as IValidatableObject)?.Validate(new(section.Value, "section", null, null)).FirstOrDefault() is { } broken)
                throw refuse(section.Line, section.Path, broken.ErrorMessage!);
        }
        return settings;
    }

    private static string[] Parts(KeySyntax key) => [.. key.DotKeys.Select(item => item.Key).Prepend(key.Key).Select(
        part => (part is StringValueSyntax quoted ? quoted.Value : (part as BareKeySyntax)?.Key?.Text) ?? "")];

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "MemberwiseClone")]
    private static extern object Copy(object section);

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    /// <summary>A range on a list holds for each of its items.</summary>
    private static string? OutOfRange(RangeAttribute range, string key, object value)
    {
        static double Number(object item) => Convert.ToDouble(item, CultureInfo.InvariantCulture);
        double least = Number(range.Minimum), most = Number(range.Maximum);
        foreach (double number in (value as IEnumerable ?? new[] { value }).Cast<object>().Select(Number))
        {
            bool isLow = range.MinimumIsExclusive ? number <= least : number < least;
            bool isHigh = range.MaximumIsExclusive ? number >= most : number > most;
            if (isLow || isHigh)
            {
                return $"{key} is {number}, but must be from {(range.MinimumIsExclusive ? "above " : "")}{least} "
                    + $"to {(range.MaximumIsExclusive ? "below " : "")}{most}";
            }
        }
        return null;
    }

    private void Fill(Section section, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            string[] parts = Parts(pair.Key!);
            Section owner = parts[..^1].Aggregate(section, (outer, part) => Open(outer, part, pair));
            PropertyInfo property = Find(owner, parts[^1], pair);
            if (pair.Value is InlineTableSyntax inline)
                Fill(Open(owner, parts[^1], pair), inline.Items.Select(item => item.KeyValue!));
            else
                Set(owner, property, pair);
        }
    }

    private void Set(Section section, PropertyInfo property, KeyValueSyntax pair)
    {
        string path = section.PathOf(property), key = SettingNames.KeyOf(property.Name);
        if (!keyLines.TryAdd(path, LineOf(pair)))
            throw Refusal(pair, $"{key} is already set on line {keyLines[path]}");
        object value = ValueOf(pair.Value!, Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType, key);
        foreach (ValidationAttribute rule in property.GetCustomAttributes<ValidationAttribute>())
        {
            if (rule is RangeAttribute range && OutOfRange(range, key, value) is { } cause)
                throw Refusal(pair, cause);
            if (rule is not RangeAttribute && !rule.IsValid(value))
                throw Refusal(pair, rule.FormatErrorMessage(key));
        }
        property.SetValue(section.Value, value);
    }

    private object ValueOf(ValueSyntax value, Type type, string key)
    {
        double? number = value switch { IntegerValueSyntax whole => whole.Value, FloatValueSyntax real => real.Value, _ => null };
        string? text = (value as StringValueSyntax)?.Value;
        if (type == typeof(bool))
            return (value as BooleanValueSyntax)?.Value ?? throw Refusal(value, $"{key} must be true or false, without quotes");
        if (type == typeof(double))
            return number is { } real && double.IsFinite(real) ? real : throw Refusal(value, $"{key} must be a number, without quotes");
        if (type == typeof(int) || type == typeof(long))
        {
            return number is { } count && count % 1 == 0 && Math.Abs(count) <= (type == typeof(int) ? int.MaxValue : 1L << 53)
                ? Convert.ChangeType(count, type, CultureInfo.InvariantCulture)
                : throw Refusal(value, $"{key} must be a whole number of ordinary size, without quotes");
        }
        if (type == typeof(string))
        {
            // In double quotes, TOML reads "C:\new\traces" as holding a new line and a tab.
            if (text?.Any(char.IsControl) is true)
                throw Refusal(value, $"{key} holds a control character; put text with backslashes in single quotes");
            return text ?? throw Refusal(value, $"{key} must be text in quotes");
        }
        if (type.IsEnum)
        {
            string[] choices = Enum.GetNames(type);
            string listed = string.Join(", ", choices.Select(choice => $"\"{SettingNames.KeyOf(choice)}\""));
            return choices.FirstOrDefault(choice => SettingNames.Match(text ?? "", choice)) is { } chosen
                ? Enum.Parse(type, chosen)
                : throw Refusal(value, $"{key} must be one of {listed}");
        }
        return SettingNames.IsSection(type)
            ? throw Refusal(value, $"{key} is a section, and takes no value itself")
            : ListOf(value, type, key);
    }

    /// <summary>An array, a read-only list or an immutable array. A single value is a list of one.</summary>
    private object ListOf(ValueSyntax value, Type type, string key)
    {
        ValueSyntax[] items = value is ArraySyntax list ? [.. list.Items.Select(item => item.Value!)] : [value];
        Type element = type.GetElementType() ?? type.GenericTypeArguments[0];
        return element == typeof(int) ? Of<int>()
            : element == typeof(double) ? Of<double>()
            : element == typeof(string) ? Of<string>()
            : element == typeof(VelocityFunction) ? Of<VelocityFunction>()
            : throw new NotSupportedException($"No setting is a list of {element}.");

        object Of<T>()
        {
            T[] array = Array.ConvertAll(items, item => (T)ValueOf(item, element, key));
            return type.IsInstanceOfType(array) ? array : ImmutableArray.Create(array);
        }
    }

    private Section Open(Section outer, string name, SyntaxNode at)
    {
        PropertyInfo property = Find(outer, name, at);
        if (!SettingNames.IsSection(property.PropertyType))
            throw Refusal(at, $"{SettingNames.KeyOf(property.Name)} is a key, not a section");
        string path = outer.PathOf(property);
        if (!sections.TryGetValue(path, out Section? section))
        {
            // A default may be shared, so the file's values go onto a copy.
            object value = property.GetValue(outer.Value) is { } given
                ? Copy(given)
                : SettingNames.NewSection(property.PropertyType);
            property.SetValue(outer.Value, value);
            sections[path] = section = new(value, path, LineOf(at));
        }
        return section;
    }

    private PropertyInfo Find(Section section, string name, SyntaxNode at)
    {
        IEnumerable<PropertyInfo> settings = SettingNames.SettingsOf(section.Value.GetType());
        if (settings.FirstOrDefault(property => SettingNames.Match(name, property.Name)) is { } found)
            return found;
        string[] known = [.. SettingNames.AllUnder(sections[""].Value.GetType())];
        bool IsSection(string path) => known.Any(other => other.StartsWith($"{path}.", StringComparison.Ordinal));
        bool wantsSection = at is TableSyntaxBase;
        string nearest = SettingNames.Nearest(section.Path, name, known.Where(path => !wantsSection || IsSection(path)));
        int dot = nearest.LastIndexOf('.');
        string hint = IsSection(nearest) || dot < 0 ? $"[{nearest}]"
            : nearest[..dot] == section.Path ? nearest[(dot + 1)..]
            : $"{nearest[(dot + 1)..]} in [{nearest[..dot]}]";
        string where = section.Path.Length == 0 ? "" : $" in [{section.Path}]";
        throw Refusal(at, $"unknown {(wantsSection ? "section" : "key")} {TextFile.Quote(name)}{where}; the nearest known one is {hint}");
    }

    private BadInputException Refusal(SyntaxNode at, string cause) => refuse(LineOf(at), null, cause);

    private sealed record Section(object Value, string Path, int Line)
    {
        public string PathOf(PropertyInfo property) => (Path.Length == 0 ? "" : $"{Path}.") + SettingNames.KeyOf(property.Name);
    }
}
