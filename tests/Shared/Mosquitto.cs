using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Field.Tests;

/// <summary>A real broker on a loopback port, with its files in a folder of its own.</summary>
internal sealed class Mosquitto : IDisposable
{
    private Process? process;

    public string Folder { get; } = Directory.CreateTempSubdirectory("fieldqc-broker-").FullName;

    public int Port { get; } = FreePort();

    /// <summary>What follows the listener in its configuration.</summary>
    public string Settings { get; set; } = "allow_anonymous true\npersistence true\nmax_queued_messages 200000";

    public static int FreePort()
    {
        using TcpListener probe = new(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    public async Task StartAsync()
    {
        string config = Path.Combine(Folder, "mosquitto.conf"), log = Path.Combine(Folder, "log");
        await File.WriteAllTextAsync(config,
            $"user {Environment.UserName}\nlog_dest file {log}\npersistence_location {Folder}/\nlistener {Port} 127.0.0.1\n{Settings}\n");
        File.Delete(log);
        process = Process.Start(File.Exists("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : "mosquitto", ["-c", config]);
        while (!File.Exists(log) || !(await File.ReadAllTextAsync(log)).Contains(" running", StringComparison.Ordinal))
        {
            if (process.HasExited)
                throw new IOException($"Mosquitto did not start: {(File.Exists(log) ? await File.ReadAllTextAsync(log) : "no log")}");
            await Task.Delay(20);
        }
    }

    /// <summary>As a restart of its service does.</summary>
    public async Task StopAsync()
    {
        await SignalAsync("TERM");
        await process!.WaitForExitAsync();
    }

    /// <summary>STOP freezes it with its connections open, CONT lets it go on, and HUP has it read its rules again.</summary>
    public async Task SignalAsync(string name)
    {
        using Process signal = Process.Start("sh", ["-c", $"kill -s {name} {process!.Id}"]);
        await signal.WaitForExitAsync();
    }

    public void Dispose()
    {
        process?.Kill();
        process?.WaitForExit();
        process?.Dispose();
        Directory.Delete(Folder, recursive: true);
    }
}
