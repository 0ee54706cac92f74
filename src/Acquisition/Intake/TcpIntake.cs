using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Field.Acquisition.Formats;
using Field.Acquisition.Gathers;

namespace Field.Acquisition.Intake;

/// <summary>
/// One connection carries one file. The sender half-closes, and is answered with one line: <c>OK</c> and the count of records
/// once all of them are durable, or <c>ERR</c> and the cause.
/// </summary>
internal sealed class TcpIntake : IDisposable
{
    private readonly Socket listener;
    private readonly IShotSink sink;
    private readonly ReaderSettings reader;
    private readonly IntakeSettings settings;
    private readonly TimeProvider time;

    /// <summary>Listens at once; senders wait until <see cref="RunAsync"/>.</summary>
    /// <exception cref="BadInputException">The address cannot be listened on.</exception>
    public TcpIntake(IPEndPoint address, IShotSink sink, ReaderSettings reader, IntakeSettings settings, TimeProvider? time = null)
    {
        this.sink = sink;
        this.reader = reader;
        this.settings = settings;
        this.time = time ?? TimeProvider.System;
        try
        {
            listener = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            listener.Bind(address);
            listener.Listen();
        }
        catch (SocketException exception)
        {
            listener?.Dispose();
            throw new BadInputException(address.ToString(), $"shots cannot be received there: {exception.Message}", exception);
        }
    }

    /// <summary>With the port that was chosen, if 0 was asked for.</summary>
    public IPEndPoint Address => (IPEndPoint)listener.LocalEndPoint!;

    private TimeSpan Idle => TimeSpan.FromSeconds(settings.IdleSeconds);

    /// <summary>Serves until cancelled, and returns when every connection has ended.</summary>
    public async Task RunAsync(CancellationToken cancel)
    {
        List<Task> senders = [];
        try
        {
            while (true)
            {
                senders.RemoveAll(sender => sender.IsCompleted);
                if (senders.Count >= settings.MaxConnections)
                {
                    await Task.WhenAny(senders).WaitAsync(cancel);
                    continue;
                }
                try
                {
                    Socket socket = await listener.AcceptAsync(cancel);
                    senders.Add(Task.Run(() => ServeAsync(socket, cancel), CancellationToken.None));
                }
                catch (SocketException)
                {
                    // A sender that gave up while it waited, or no free descriptor: neither is a reason to stop listening.
                    await Task.Delay(TimeSpan.FromSeconds(0.1), time, cancel);
                }
            }
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
        {
            await Task.WhenAll(senders);
        }
    }

    public void Dispose() => listener.Dispose();

    private async Task ServeAsync(Socket socket, CancellationToken cancel)
    {
        try
        {
            if (await ReceiveAsync(socket, cancel) is not { } answer)
                return;
            using var patience = new CancellationTokenSource(Idle, time);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, patience.Token);
            string line = string.Concat(answer.Select(letter => char.IsControl(letter) ? ' ' : letter));
            await socket.SendAsync(Encoding.UTF8.GetBytes(line + "\n"), patience.Token);
            socket.Shutdown(SocketShutdown.Send);

            // Closing with bytes unread would reset the connection, and the sender might never see why it was refused.
            byte[] rest = new byte[1 << 16];
            while (await socket.ReceiveAsync(rest, either.Token) > 0)
            {
            }
        }
        catch (Exception exception) when (exception is SocketException or OperationCanceledException)
        {
            // The sender has had no OK, or has had it; either way nothing is owed.
        }
        finally
        {
            socket.Dispose();
        }
    }

    /// <summary>The answer, or null for a connection that sent nothing.</summary>
    private async Task<string?> ReceiveAsync(Socket socket, CancellationToken cancel)
    {
        string origin = $"sender {((IPEndPoint)socket.RemoteEndPoint!).Address}";
        long received = 0;
        int records = 0;
        PipeReader pipe = PipeReader.Create(new SourceStream(async (buffer, token) =>
        {
            int count = await ReceiveSomeAsync(socket, buffer, origin, token);
            received += count;
            return count;
        }), new(bufferSize: 1 << 18, minimumReadSize: 1 << 14));
        try
        {
            await using var traces = new TraceReader(pipe, origin, reader);
            ShotAssembler assembler = new(origin, fileName: null, reader);
            await foreach (FoundShot shot in ShotReader.FindAsync(traces, assembler, GatherAsync, cancel))
            {
                // Unlike a file's writer, a sender can try again.
                if (shot.Wholeness == Wholeness.Cut)
                    throw new BadInputException(origin, $"it is cut short: it ends at byte {received}, inside a trace");
                await SinkException.Guard(() => sink.AcceptAsync(shot.Record, cancel));
                records++;
            }
            return $"OK {records}";
        }
        catch (SinkException failure)
        {
            return $"ERR the shot could not be stored ({failure.Message.TrimEnd('.')}); send it again later";
        }
        catch (OperationCanceledException)
        {
            return received == 0 ? null : "ERR the appliance is stopping; send it again later";
        }
        catch (Exception exception)
        {
            if (received == 0)
                return null;
            var refusal = exception as BadInputException ?? new(origin, $"it could not be read: {exception.Message}", exception);
            await TellCrewAsync(refusal, cancel);
            return $"ERR {refusal.Cause}" + (records == 0 ? "" : $" (records taken before that: {records})");
        }
        finally
        {
            await pipe.CompleteAsync();
        }

        async Task<bool> GatherAsync(TraceBatch batch)
        {
            await SinkException.Guard(() => sink.AcceptAsync(batch, cancel));
            records += batch.Records;
            return true;
        }
    }

    private async Task TellCrewAsync(BadInputException refusal, CancellationToken cancel)
    {
        try
        {
            await SinkException.Guard(() => sink.RefuseAsync(refusal, cancel));
        }
        catch (SinkException)
        {
            // The sender is still told.
        }
    }

    private async ValueTask<int> ReceiveSomeAsync(Socket socket, Memory<byte> buffer, string origin, CancellationToken cancel)
    {
        using var patience = new CancellationTokenSource(Idle, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, patience.Token);
        try
        {
            return await socket.ReceiveAsync(buffer, either.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new BadInputException(
                origin, $"it sent nothing for {settings.IdleSeconds} s and did not close its side (with nc, use -N)");
        }
        catch (SocketException exception)
        {
            throw new BadInputException(origin, $"the connection broke: {exception.Message}", exception);
        }
    }
}
