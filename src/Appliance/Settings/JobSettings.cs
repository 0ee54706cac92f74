using Field.Appliance.Pipeline;
using Field.Realtime.Engine;

namespace Field.Appliance.Settings;

/// <summary>The sections of the settings that a job keeps.</summary>
internal static class JobSettings
{
    /// <param name="path">The file that they came from. With none, the job goes on with those that it has.</param>
    public static JobOptions ApplyTo(this ApplianceSettings settings, JobOptions options, string? path) => path is null
        ? options
        : options with
        {
            Geometry = settings.Geometry,
            Settings = new LineSettings
            {
                Coverage = settings.Coverage,
                Quality = settings.Quality,
                Velocity = options.Writes ? OfficeVelocities.Load(settings, path, options.Log) : settings.Velocity,
                Alerts = settings.Alerts,
                Vibroseis = settings.Vibroseis,
                Pilot = options.Writes ? PilotFile.Load(settings, path) : null,
                Repeats = settings.Repeats,
            },
        };
}
