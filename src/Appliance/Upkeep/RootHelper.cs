using System.Net.Sockets;
using System.Text;
using Field.Acquisition;
using Field.Acquisition.Files;

namespace Field.Appliance.Upkeep;

/// <summary>
/// The service has no privileges, so it asks <c>firmware-config/bin/helper</c> for the three things that need them.
/// </summary>
/// <param name="socket">Null where the box is not installed from the package.</param>
internal sealed class RootHelper(string? socket, string dropBox = "/srv/fieldqc/shots")
{
    public bool IsThere => socket is not null;

    public static RootHelper FromEnvironment() => new(Environment.GetEnvironmentVariable("FIELDQC_HELPER"));

    /// <summary>Records in any other folder are the recorder's own, and take no room on the box.</summary>
    public bool CanRemoveFrom(string? folder) => IsThere && folder?.TrimEnd('/') == dropBox;

    public Task PowerOffAsync() => AskAsync("power-off", []);

    public Task SetClockAsync(DateTimeOffset now) => AskAsync($"set-clock {now.ToUnixTimeSeconds()}", []);

    public Task RemoveShotsAsync(IEnumerable<string> paths) => AskAsync("remove-shots", paths);

    private async Task AskAsync(string request, IEnumerable<string> paths)
    {
        using CancellationTokenSource patience = new(TimeSpan.FromMinutes(10));
        using Socket connection = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        string? answer;
        try
        {
            await connection.ConnectAsync(new UnixDomainSocketEndPoint(
                socket ?? throw new BadInputException("This box", "only one that is installed from the package can do that")));
            await using NetworkStream stream = new(connection);

            // Each path ends in a zero byte.
            byte[] message = [.. Encoding.ASCII.GetBytes($"{request}\n"), .. paths.SelectMany(RawNames.Bytes)];
            await stream.WriteAsync(message, patience.Token);
            connection.Shutdown(SocketShutdown.Send);
            using StreamReader reader = new(stream);
            answer = await reader.ReadLineAsync(patience.Token);
        }
        catch (Exception fault) when (fault is SocketException or IOException or OperationCanceledException)
        {
            answer = fault.Message;
        }
        if (answer != "OK")
            throw new BadInputException("The system", $"it refused: {answer ?? "no answer"}");
    }
}
