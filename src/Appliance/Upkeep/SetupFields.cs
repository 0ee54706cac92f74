using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Acquisition.Text;
using Field.Appliance.Settings;
using Field.Display;
using Field.Realtime.Alerts;

namespace Field.Appliance.Upkeep;

/// <summary>The settings that the screen may change. What is typed becomes lines of a settings file, and is read as one.</summary>
internal static partial class SetupFields
{
    private const string Crew = "crew", Spread = "geometry.spread.", Contract = "quality.contract.";

    private static readonly Dictionary<string, string> Crews = new()
    {
        ["land"] = "alerts.no_shot_minutes = 15\nalerts.low_disk_shots = 500",
        ["vibroseis"] = "alerts.no_shot_minutes = 10\nalerts.flood_shots = 50\nalerts.event_shots = 30\nalerts.low_disk_shots = 3000",
        ["marine"] = "alerts.no_shot_minutes = 2\nalerts.flood_shots = 50\nalerts.event_shots = 30\nalerts.low_disk_shots = 3000",
        ["hammer"] = "alerts.no_shot_minutes = 0\nalerts.low_disk_shots = 200\nquality.misfire_db = 14",
    };

    private static readonly (string Group, string Key, string Label)[] Fields =
    [
        ("Crew", Crew, "Kind of crew"),
        ("Crew", "vibroseis.records", "Kind of record"),
        ("Crew", "repeats.stack", "Stack repeats at one point"),
        ("Crew", "quality.unused_channels", SetupWords.UnusedChannels),
        (SetupWords.Units, "geometry.unit", SetupWords.PlanUnit),
        (SetupWords.Units, "reader.unit", SetupWords.HeaderUnit),
        (SetupWords.Units, "office.unit", "Unit of the office's velocities"),
        (SetupWords.Spread, Spread + "receiver_interval", "Receiver interval"),
        (SetupWords.Spread, Spread + "first_record", "First record number"),
        (SetupWords.Spread, Spread + "first_station", SetupWords.FirstStation),
        (SetupWords.Spread, Spread + "first_source_station", SetupWords.FirstSourceStation),
        (SetupWords.Spread, Spread + "shot_step_stations", "Stations from shot to shot"),
        (SetupWords.Spread, Spread + "records_per_shot", "Records at each shot point"),
        (SetupWords.Spread, Spread + "channel_step_stations", SetupWords.ChannelStep),
        (SetupWords.Spread, Spread + "roll_stations", "Stations at each roll"),
        (SetupWords.Spread, Spread + "roll_every_shots", "Shots between rolls"),
        (SetupWords.Spread, Spread + "gap_after_channel", "Gap after channel"),
        (SetupWords.Spread, Spread + "gap_stations", "Stations in the gap"),
        (SetupWords.Spread, Spread + "channels", "Channels"),
        (SetupWords.Spread, Spread + "shots", "Planned shots"),
        ("Contract", Contract + "max_dead_percent", "Most dead channels, %"),
        ("Contract", Contract + "max_dead_in_row", "Most dead channels in a row"),
        ("Contract", Contract + "max_bad_records_percent", "Most bad records, %"),
        ("Contract", Contract + "max_bad_in_window", "Most bad records in a window"),
        ("Contract", Contract + "window_records", "Records in that window"),
        ("Contract", "coverage.min_fold_percent", "Least fold, % of the planned"),
    ];

    /// <param name="file">The settings that hold where nothing is typed.</param>
    public static IEnumerable<SetupField> Report(IReadOnlyDictionary<string, string> values, ApplianceSettings file)
    {
        // One limit of a contract puts the others in force, at their defaults.
        if (values.Keys.Any(key => key.StartsWith(Contract, StringComparison.Ordinal)))
            file = file with { Quality = file.Quality with { Contract = file.Quality.Contract ?? new() } };
        foreach ((string group, string key, string label) in Fields)
        {
            (Type? type, object? value) = Find(key, file);
            yield return new(
                group, key, label,
                Choices: type is null ? Crews.Keys : type.IsEnum ? Enum.GetNames(type).Select(SettingNames.KeyOf) : null,
                Value: values.GetValueOrDefault(key),
                Otherwise: value is IEnumerable list ? string.Join(" ", list.Cast<object>())
                    : value is Enum ? SettingNames.KeyOf($"{value}")
                    : Convert.ToString(value, CultureInfo.InvariantCulture));
        }
    }

    public static ApplianceSettings Apply(IReadOnlyDictionary<string, string> values, ApplianceSettings file)
    {
        if (values.Keys.FirstOrDefault(key => !Fields.Any(field => field.Key == key)) is { } unknown)
            throw new BadInputException("Set-up", $"{TextFile.Quote(unknown)} cannot be set from the screen");
        (string Label, string Line)[] lines =
        [
            .. from field in Fields
               where values.ContainsKey(field.Key)
               from line in Lines(field.Key, field.Label, values[field.Key], Find(field.Key, file).Type).Split('\n')
               select (field.Label, line),
        ];
        byte[] content = Encoding.UTF8.GetBytes(string.Join('\n', lines.Select(one => one.Line)));

        // A fault between a section's values is given at the first of them, which need not be one of those at fault.
        return SettingsFile.Parse("Set-up", content, file with { }, (line, section, cause) => section is null
            ? new(lines[line - 1].Label, Key().Replace(cause, "it", count: 1))
            : new("Set-up", Key().Replace(cause, word => RowOf($"{section}.{word.Value}") is { } row ? $"“{row}”" : word.Value)));
    }

    /// <summary>
    /// Refuses a slip that the settings file would let pass. Only what has changed is judged, so that a set-up which was once accepted
    /// stays in force.
    /// </summary>
    /// <param name="recorded">The channel numbers that the line has recorded; none before its first record.</param>
    public static void CheckSense(ApplianceSettings settings, IReadOnlyCollection<string> changed, IReadOnlyCollection<int> recorded)
    {
        const string MostBad = Contract + "max_bad_in_window", Window = Contract + "window_records";
        if (changed.Any(key => key is MostBad or Window) && settings.Quality.Contract is { } contract
            && contract.MaxBadInWindow > contract.WindowRecords)
        {
            throw new BadInputException(
                RowOf(MostBad)!, $"{contract.MaxBadInWindow} is more than the {contract.WindowRecords} records in that window");
        }

        int first = recorded.Append(1).Min();
        int? last = recorded.Cast<int?>().Append(settings.Geometry.Spread.Channels).Max();
        void CheckChannel(string key, int? channel)
        {
            if (changed.Contains(key) && (channel < first || channel > last))
            {
                throw new BadInputException(RowOf(key)!,
                    $"there is no channel {channel}, since they run from {first}{(last is null ? "" : $" to {last}")}");
            }
        }
        CheckChannel(Spread + "gap_after_channel", settings.Geometry.Spread.GapAfterChannel);
        foreach (int channel in settings.Quality.UnusedChannels)
            CheckChannel("quality.unused_channels", channel);
    }

    private static string? RowOf(string key) => Array.Find(Fields, field => field.Key == key).Label;

    /// <summary>Numbers are read here and written anew, so that nothing typed can set another key, or meet TOML's own rules.</summary>
    private static string Lines(string key, string label, string? typed, Type? type)
    {
        typed ??= "";
        if (type is null)
            return Crews.GetValueOrDefault(typed) ?? throw new BadInputException(label, $"choose one of {string.Join(", ", Crews.Keys)}");
        if (type.IsEnum)
            return Word().IsMatch(typed) ? $"{key} = '{typed}'" : throw new BadInputException(label, "choose one from the list");
        if (!type.IsArray)
            return $"{key} = {NumberOf(label, typed, isWhole: type == typeof(int))}";
        if (!Numbers().IsMatch(typed))
            throw new BadInputException(label, "give numbers, such as 47 48");
        string[] items = typed.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries);
        return $"{key} = [{string.Join(", ", items.Select(item => NumberOf(label, item, isWhole: true)))}]";
    }

    private static string NumberOf(string label, string typed, bool isWhole)
    {
        if (!Number().IsMatch(typed))
            throw new BadInputException(label, "give one number");
        if (Thousands().IsMatch(typed))
            throw new BadInputException(label, "the comma could mark decimals or thousands; write it with a point or with no mark");
        double number = double.Parse(typed.Replace(',', '.').Replace('−', '-'), CultureInfo.InvariantCulture);
        if (Math.Abs(number) > int.MaxValue)
            throw new BadInputException(label, "that number is too large");
        return !isWhole || double.IsInteger(number) ? number.ToString(CultureInfo.InvariantCulture)
            : throw new BadInputException(label, "give a whole number");
    }

    /// <summary>The kind of crew is no one setting, and has no type.</summary>
    private static (Type? Type, object? Value) Find(string key, ApplianceSettings settings)
    {
        (Type type, object? value) = (typeof(ApplianceSettings), settings);
        foreach (string part in key == Crew ? [] : key.Split('.'))
        {
            PropertyInfo property = SettingNames.SettingsOf(type).Single(one => SettingNames.Match(part, one.Name));
            type = property.PropertyType;
            value = value is null ? null : property.GetValue(value);
        }
        return key == Crew ? default : (Nullable.GetUnderlyingType(type) ?? type, value);
    }

    [GeneratedRegex("[a-z_]+")]
    private static partial Regex Key();

    [GeneratedRegex(@"\A[a-z_]{1,100}\z")]
    private static partial Regex Word();

    [GeneratedRegex(@"\A[+−-]?([0-9]{1,100}[.,]?|[0-9]{0,100}[.,][0-9]{1,100})\z")]
    private static partial Regex Number();

    [GeneratedRegex(@"\A[+−-]?[1-9][0-9]{0,2},[0-9]{3}\z")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"\A[0-9][0-9 ,]{0,999}\z")]
    private static partial Regex Numbers();
}
