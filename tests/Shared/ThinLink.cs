using System.Net;
using System.Net.Sockets;

namespace Field.Tests;

/// <summary>Relays a loopback port to another, counts the bytes, and goes dead when the box has sent its allowance.</summary>
internal sealed class ThinLink : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private long sent, received;

    public ThinLink(int farPort)
    {
        listener.Start();
        _ = AcceptAsync(farPort);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public long Sent => Interlocked.Read(ref sent);

    public long Received => Interlocked.Read(ref received);

    public long Allowance { get; set; } = long.MaxValue;

    public void Dispose() => listener.Dispose();

    private async Task AcceptAsync(int farPort)
    {
        while (true)
            _ = RelayAsync(await listener.AcceptTcpClientAsync(), farPort);
    }

    private async Task RelayAsync(TcpClient near, int farPort)
    {
        using TcpClient far = new();
        using (near)
        {
            await far.ConnectAsync(IPAddress.Loopback, farPort);
            await Task.WhenAny(
                CopyAsync(near, far, count => Sent < Allowance && Interlocked.Add(ref sent, count) < Allowance),
                CopyAsync(far, near, count => Interlocked.Add(ref received, count) > 0));
        }
    }

    private static async Task CopyAsync(TcpClient from, TcpClient to, Predicate<int> isLetThrough)
    {
        to.NoDelay = true;
        byte[] buffer = new byte[1400];
        while (await from.GetStream().ReadAsync(buffer) is > 0 and var count && isLetThrough(count))
            await to.GetStream().WriteAsync(buffer.AsMemory(0, count));
    }
}
