using System.Net.NetworkInformation;

namespace Field.Appliance.Service;

/// <summary>The package's servers for the recorder, as far as a process with no privileges can see them.</summary>
internal static class DropBoxes
{
    public static IEnumerable<(string Name, string State)> All(string enabled = "/etc/systemd/system/multi-user.target.wants") =>
        from box in new[] { (Name: "Windows share", Kind: "smb", Port: 445), (Name: "FTP", Kind: "ftp", Port: 21) }
        select (box.Name, !File.Exists(Path.Combine(enabled, $"fieldqc-{box.Kind}.service")) ? "off"
            : IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(listener => listener.Port == box.Port) ? "on"
            : "switched on, but not running");
}
