using System.Collections;
using System.Globalization;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Office;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics;

namespace Field.Appliance.Exports;

/// <summary>Where the settings let a job's exports go, and what they put in them.</summary>
internal static class JobExports
{
    /// <summary>The report lists the settings that the job was shot with, and none of the box's, which hold the screen's token.</summary>
    public static ExportOptions ExportOptionsFor(this ApplianceSettings settings, LineJob job) => new()
    {
        Disk = job.Options.Disk,
        Epsg = settings.Export.Epsg,
        CdpSource = settings.Export.CdpNumbers,
        Datum = settings.Export.Datum,
        Office = settings.Office,
        Contract = job.Settings.Quality.Contract,
        Settings =
        [
            // Most geometry settings stand in for headers, so their defaults would read as facts about the line.
            .. Describe(job.OptionsForNextLine().Geometry, "geometry.").Except(Describe(new GeometrySettings(), "geometry.")),
            .. Describe(job.Settings, ""),
        ],
        CreatedAt = job.Options.Time.GetUtcNow().UtcDateTime,
    };

    /// <summary>Sticks first, and last a folder in the job, which is always there.</summary>
    public static ImmutableArray<string> TargetsFor(this ApplianceSettings settings, LineJob job) =>
        [.. settings.Export.Targets(), Inside(job)];

    public static Task<string> ExportAsync(this ApplianceSettings settings, LineJob job, string target, CancellationToken cancel)
    {
        if (!settings.TargetsFor(job).Contains(target))
            throw new BadInputException(target, "an export cannot go there; if it is a stick, plug it in again");
        if (target == Inside(job))
            Directory.CreateDirectory(target);
        return Task.Run(() => LineExport.WriteIntoAsync(job.View, target, settings.ExportOptionsFor(job), cancel), cancel);
    }

    private static string Inside(LineJob job) => Path.Combine(job.Path, "exports");

    private static IEnumerable<Inference> Describe(object? section, string prefix) =>
        section is null ? [] : SettingNames.SettingsOf(section.GetType()).SelectMany(property =>
        {
            string key = prefix + SettingNames.KeyOf(property.Name);
            return property.GetValue(section) switch
            {
                null or ICollection { Count: 0 } => [],
                ImmutableArray<VelocityFunction> functions =>
                    [new Inference("office.velocity_file", Words.Count(functions.Length, "function"))],
                ICollection list => [new Inference(key, string.Join(", ", list.Cast<object>()))],
                var value when SettingNames.IsSection(property.PropertyType) => Describe(value, $"{key}."),
                var value => [new Inference(key, value is bool or Enum
                    ? SettingNames.KeyOf($"{value}")
                    : Convert.ToString(value, CultureInfo.InvariantCulture)!)],
            };
        });
}
