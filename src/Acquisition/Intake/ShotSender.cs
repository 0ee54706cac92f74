using System.Net.Sockets;
using System.Text;

namespace Field.Acquisition.Intake;

/// <summary>The sending side of <see cref="TcpIntake"/>.</summary>
internal static class ShotSender
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    /// <summary>Sends one file and returns the line that answers it.</summary>
    /// <exception cref="BadInputException">Nothing answers there, or not as an appliance does.</exception>
    public static async Task<string> SendAsync(string host, int port, Stream file, CancellationToken cancel)
    {
        string origin = $"{host}:{port}";
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        byte[] buffer = new byte[1 << 16];
        try
        {
            patience.CancelAfter(Patience);
            await socket.ConnectAsync(host, port, patience.Token);
            for (int count; (count = await file.ReadAsync(buffer, cancel)) > 0; patience.CancelAfter(Patience))
                await socket.SendAsync(buffer.AsMemory(0, count), patience.Token);
            socket.Shutdown(SocketShutdown.Send);

            int length = 0;
            for (int count = 1; count > 0 && length < 4096 && !buffer.AsSpan(0, length).Contains((byte)'\n'); length += count)
                count = await socket.ReceiveAsync(buffer.AsMemory(length), patience.Token);
            string answer = string.Concat(Encoding.UTF8.GetString(buffer, 0, length).TakeWhile(letter => !char.IsControl(letter)));
            return answer.StartsWith("OK ", StringComparison.Ordinal) || answer.StartsWith("ERR ", StringComparison.Ordinal)
                ? answer
                : throw new BadInputException(origin, "it answered neither OK nor ERR; is that the address of `fieldqc run --tcp`?");
        }
        catch (SocketException exception)
        {
            throw new BadInputException(origin, $"the file could not be sent: {exception.Message}", exception);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new BadInputException(origin, $"there was no answer for {Patience.TotalSeconds} s");
        }
    }
}
