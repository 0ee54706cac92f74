using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Acquisition.Text;
using Field.Appliance.Settings;
using Field.Office.Functions;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Appliance.Upkeep;

/// <summary>What the crew has set on the screen. It overrules the settings file and the plan's folder, from line to line.</summary>
internal sealed record Setup(Dictionary<string, string> Values, ImmutableArray<PlanFile> Plan, PlanFile? Velocities)
{
    private const string FileName = ".setup.json";

    private static readonly JsonTypeInfo<Setup> Json = StoredJson.RulesFor(SetupJson.Default).For<Setup>();

    public static Setup None => new([], [], null);

    /// <exception cref="BadInputException">It is damaged.</exception>
    /// <exception cref="IOException">It cannot be read now.</exception>
    public static Setup Read(IDisk disk, string jobs)
    {
        string path = Path.Combine(jobs, FileName);
        try
        {
            return disk.ReadSmall(path, Array.MaxLength) is not { } content ? None
                : JsonSerializer.Deserialize(content, Json) ?? throw new JsonException();
        }
        catch (JsonException damaged)
        {
            throw new BadInputException(path, "it is damaged", damaged);
        }
    }

    /// <param name="edits">A null unsets its key.</param>
    public Setup With(Dictionary<string, string?> edits)
    {
        Dictionary<string, string> values = new(Values);
        foreach ((string key, string? value) in edits)
        {
            if (value is null)
                values.Remove(key);
            else
                values[key] = value;
        }
        return this with { Values = values };
    }

    public void Write(IDisk disk, string jobs) =>
        disk.Replace(Path.Combine(jobs, FileName), file => file.Write(0, JsonSerializer.SerializeToUtf8Bytes(this, Json)));

    /// <exception cref="BadInputException">A value or a file will not do.</exception>
    public ApplianceSettings ApplyTo(ApplianceSettings file)
    {
        ApplianceSettings settings = SetupFields.Apply(Values, file);
        _ = SurveyPlan.Parse(Plan, settings.Geometry);
        return Velocities is not var (name, content) ? settings : settings with
        {
            Office = settings.Office with { VelocityFile = null },
            Velocity = settings.Velocity with { Expected = FunctionFile.Parse(name, content, settings.Office).Functions },
        };
    }

    /// <summary>Each thing that differs, with its new value or null.</summary>
    public IEnumerable<(string Key, string? Value)> ChangesFrom(Setup before)
    {
        foreach (string key in Values.Keys.Union(before.Values.Keys))
        {
            if (Values.GetValueOrDefault(key) != before.Values.GetValueOrDefault(key))
                yield return (key, Values.GetValueOrDefault(key));
        }
        if (Plan != before.Plan)
            yield return ("plan", Plan.IsEmpty ? null : string.Join(", ", Plan.Select(file => file.Name)));
        if (Velocities != before.Velocities)
            yield return ("office velocities", Velocities?.Name);
    }
}

[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(Setup))]
internal sealed partial class SetupJson : JsonSerializerContext;
