using Field.Office;
using Field.Office.Functions;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;

namespace Field.Appliance.Settings;

internal static class OfficeVelocities
{
    /// <summary>
    /// The <c>[velocity]</c> settings with the functions of the file that <c>[office]</c> names. It says how the file was read.
    /// </summary>
    public static ImagingSettings Load(ApplianceSettings settings, string settingsPath, TextWriter log)
    {
        if (settings.Office.VelocityFile is not { } name)
            return settings.Velocity;
        string path = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(settingsPath))!, name);
        FunctionFile file = FunctionFile.Read(path, settings.Office);
        double[] velocities =
            [.. file.Functions.SelectMany(function => function.Velocities).Select(velocity => file.Unit.FromMetres(velocity))];
        string layout = file.Format is { } format ? Spelling.Name(format) : "a table";
        log.WriteLine($"{path}: {Words.Count(file.Functions.Length, "velocity function")} as {layout}, "
            + $"{velocities.Min():0} to {velocities.Max():0} {file.Unit.Symbol}/s, "
            + $"down to {file.Functions.Max(function => function.Times[^1]):0.###} s");
        return settings.Velocity with { Expected = file.Functions };
    }
}
