using Field.Acquisition;
using Field.Realtime.Alerts;

namespace Field.Appliance.Hardware;

/// <summary>
/// The sticks that are plugged in and not offered. <c>firmware-config/bin/usb-stick</c> leaves a file for each until it is pulled, with a
/// line for the cause and one for what to do.
/// </summary>
internal static class RefusedSticks
{
    /// <summary>Of the first; null where there is none.</summary>
    public static Finding? Finding(string folder = "/run/fieldqc-sticks")
    {
        try
        {
            string? path = Directory.Exists(folder) ? Directory.GetFiles(folder).Order(StringComparer.Ordinal).FirstOrDefault() : null;
            return path is null || File.ReadAllLines(path) is not [var cause, var action] ? null
                : new("", AlertKind.System, Severity.Notice, $"The USB stick {Path.GetFileName(path)} cannot be used: {cause}.", action);
        }
        catch (Exception pulled) when (pulled.IsFileFault)
        {
            return null;
        }
    }
}
