using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Text;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Acquisition.Text;
using Field.Appliance.Settings;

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
        ("Crew", "quality.unused_channels", "Unused channels"),
        ("Units", "geometry.unit", "Unit of the spread and plan"),
        ("Units", "reader.unit", "Unit of the headers"),
        ("Units", "office.unit", "Unit of the office's velocities"),
        ("Spread", Spread + "receiver_interval", "Receiver interval"),
        ("Spread", Spread + "first_record", "First record number"),
        ("Spread", Spread + "first_station", "Station of channel 1"),
        ("Spread", Spread + "first_source_station", "Station of the first shot"),
        ("Spread", Spread + "shot_step_stations", "Stations from shot to shot"),
        ("Spread", Spread + "records_per_shot", "Records at each shot point"),
        ("Spread", Spread + "channel_step_stations", "Stations from channel to channel"),
        ("Spread", Spread + "roll_stations", "Stations at each roll"),
        ("Spread", Spread + "roll_every_shots", "Shots between rolls"),
        ("Spread", Spread + "gap_after_channel", "Gap after channel"),
        ("Spread", Spread + "gap_stations", "Stations in the gap"),
        ("Spread", Spread + "channels", "Channels"),
        ("Spread", Spread + "shots", "Planned shots"),
        ("Contract", Contract + "max_dead_percent", "Most dead channels, %"),
        ("Contract", Contract + "max_dead_in_row", "Most dead channels in a row"),
        ("Contract", Contract + "max_bad_records_percent", "Most bad records, %"),
        ("Contract", Contract + "max_bad_in_window", "Most bad records in a window"),
        ("Contract", Contract + "window_records", "Records in that window"),
        ("Contract", "coverage.min_fold_percent", "Least fold, % of the planned"),
    ];

    /// <param name="file">The settings that hold where nothing is typed.</param>
    public static IEnumerable<object> Report(IReadOnlyDictionary<string, string> values, ApplianceSettings file) => Fields.Select(field =>
    {
        (Type? type, object? value) = Find(field.Key, file);
        return new
        {
            field.Group,
            field.Key,
            field.Label,
            Choices = type is null ? Crews.Keys : type.IsEnum ? Enum.GetNames(type).Select(SettingNames.KeyOf) : null,
            Value = values.GetValueOrDefault(field.Key),
            Otherwise = value is IEnumerable list ? string.Join(" ", list.Cast<object>())
                : value is Enum ? SettingNames.KeyOf($"{value}")
                : Convert.ToString(value, CultureInfo.InvariantCulture),
        };
    });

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
        return SettingsFile.Parse(
            "Set-up", content, file with { }, (line, section, cause) => new(section is null ? lines[line - 1].Label : "Set-up", cause));
    }

    private static string Lines(string key, string label, string typed, Type? type)
    {
        if (type is null)
            return Crews.GetValueOrDefault(typed) ?? throw new BadInputException(label, $"choose one of {string.Join(", ", Crews.Keys)}");

        // Nothing that TOML gives a meaning to gets through, so a value cannot set another key.
        Regex allowed = type.IsEnum ? Word() : type.IsArray ? Numbers() : Number();
        if (typed is not { Length: > 0 and <= 1000 } || !allowed.IsMatch(typed))
        {
            throw new BadInputException(
                label, type.IsEnum ? "choose one from the list" : type.IsArray ? "give numbers, such as 47 48" : "give one number");
        }
        return type.IsEnum ? $"{key} = '{typed}'"
            : type.IsArray ? $"{key} = [{string.Join(", ", typed.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries))}]"
            : $"{key} = {typed}";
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

    [GeneratedRegex(@"\A[a-z_]+\z")]
    private static partial Regex Word();

    [GeneratedRegex(@"\A-?[0-9]+([.,][0-9]+)?\z")]
    private static partial Regex Number();

    [GeneratedRegex(@"\A[0-9][0-9 ,]*\z")]
    private static partial Regex Numbers();
}
