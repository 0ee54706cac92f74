using System.Globalization;
using System.Net.Sockets;
using System.Text;
using Field.Acquisition;

namespace Field.Appliance.Service;

/// <summary>systemd as a service sees it (sd_notify(3), systemd.exec(5)). Without it, each part is null and nothing is sent.</summary>
/// <param name="NotifySocket">A path, or an abstract name after an @.</param>
/// <param name="RuntimeFolder">In memory: it outlasts a restart of the service, and not one of the board.</param>
internal sealed record ServiceManager(string? NotifySocket, TimeSpan? WatchdogLimit, string? RuntimeFolder)
{
    public static ServiceManager FromEnvironment() => new(
        Environment.GetEnvironmentVariable("NOTIFY_SOCKET"),
        long.TryParse(Environment.GetEnvironmentVariable("WATCHDOG_USEC"), CultureInfo.InvariantCulture, out long limit) && limit > 0
            ? TimeSpan.FromMicroseconds(limit)
            : null,
        Environment.GetEnvironmentVariable("RUNTIME_DIRECTORY"));

    /// <param name="status">What <c>systemctl status</c> shows.</param>
    public void Ready(string status) => Send($"READY=1\nSTATUS={StatusReport.Plain(status[..Math.Min(status.Length, 500)])}");

    public void Feed() => Send("WATCHDOG=1");

    /// <summary>A note in the runtime folder, or null.</summary>
    public string? Read(string name) =>
        RuntimeFolder is not null && Path.Combine(RuntimeFolder, name) is var path && File.Exists(path) ? File.ReadAllText(path) : null;

    /// <summary>Replaces a note whole. Null removes it.</summary>
    public void Write(string name, string? text)
    {
        if (RuntimeFolder is null)
            return;
        string path = Path.Combine(RuntimeFolder, name);
        try
        {
            if (text is null)
            {
                File.Delete(path);
                return;
            }
            File.WriteAllText($"{path}.new", text);
            File.Move($"{path}.new", path, overwrite: true);
        }
        catch (Exception full) when (full.IsFileFault)
        {
            // Shots can be checked without it.
        }
    }

    private void Send(string message)
    {
        if (string.IsNullOrEmpty(NotifySocket))
            return;
        try
        {
            using Socket socket = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified) { SendTimeout = 1000 };
            string address = NotifySocket[0] == '@' ? $"\0{NotifySocket[1..]}" : NotifySocket;
            socket.SendTo(Encoding.UTF8.GetBytes(message), new UnixDomainSocketEndPoint(address));
        }
        catch (SocketException)
        {
            // systemd is being upgraded or is busy. The watchdog is fed several times within its limit.
        }
    }
}
