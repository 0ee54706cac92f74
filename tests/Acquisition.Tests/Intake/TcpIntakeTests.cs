using System.Net;
using System.Net.Sockets;
using Field.Acquisition.Intake;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Intake;

public sealed class TcpIntakeTests : IAsyncLifetime, IDisposable
{
    private readonly RecordingSink sink = new();
    private readonly CancellationTokenSource stop = new(TimeSpan.FromMinutes(2));
    private TcpIntake intake = null!;
    private Task running = Task.CompletedTask;

    [Theory]
    [InlineData("segy"), InlineData("su"), InlineData("segd"), InlineData("seg2")]
    public async Task A_file_in_any_format_is_answered_with_its_count_of_records(string format)
    {
        Start();
        Assert.Equal("OK 2", await SendAsync(Bytes(format, Shot(1), Shot(2))));
        Assert.Equal([1, 2], sink.Ffids);
    }

    [Fact]
    public async Task A_nodes_file_is_answered_with_its_count_of_shots_and_refused_after_its_whole_traces_if_it_is_cut()
    {
        Start();
        byte[] node = Bytes("segy", [.. Enumerable.Range(1, 6).Select(ffid => Shot(ffid, channels: 1))]);
        Assert.Equal("OK 6", await SendAsync(node));
        Assert.StartsWith("ERR it is cut short", await SendAsync(node[..^10]));
        Assert.Equal([6, 5], sink.Batches.Select(batch => batch.Traces.Count));
        Assert.Empty(sink.Shots);
    }

    [Fact]
    public async Task There_is_no_answer_until_the_shot_is_durable()
    {
        TaskCompletionSource offered = new(), durable = new();
        sink.Before = _ =>
        {
            offered.SetResult();
            return durable.Task;
        };
        Start();
        using Socket socket = await ConnectAsync(Bytes("segy", Shot()));
        socket.Shutdown(SocketShutdown.Send);
        await offered.Task.WaitAsync(stop.Token);
        Assert.False(socket.Poll(TimeSpan.FromMilliseconds(50), SelectMode.SelectRead));

        durable.SetResult();
        Assert.Equal("OK 1\n", await AnswerAsync(socket));
    }

    [Theory]
    [InlineData("segy"), InlineData("su"), InlineData("segd"), InlineData("seg2")]
    public async Task Half_a_shot_is_refused(string format)
    {
        Start();
        Assert.StartsWith("ERR it is cut short", await SendAsync(Bytes(format, Shot())[..^500]));
        Assert.Empty(sink.Shots);
        Assert.Equal("sender 127.0.0.1", Assert.Single(sink.Refusals).Origin);
    }

    [Fact]
    public async Task The_shots_before_a_cut_are_kept_and_counted_in_the_refusal()
    {
        Start();
        Assert.EndsWith("(records taken before that: 1)", await SendAsync(Bytes("segy", Shot(1), Shot(2))[..^500]));
        Assert.Equal([1], sink.Ffids);
    }

    [Fact]
    public async Task A_sender_of_much_rubbish_still_hears_why()
    {
        Start();
        Assert.StartsWith("ERR it is not SEG-Y", await SendAsync([.. Enumerable.Repeat((byte)'x', 20_000_000)]));
    }

    [Fact]
    public async Task A_full_disk_is_never_ok_and_its_cause_stays_on_one_line()
    {
        sink.Before = _ => throw new IOException("No space\nOK 1");
        Start();
        using Socket socket = await ConnectAsync(Bytes("segy", Shot()));
        socket.Shutdown(SocketShutdown.Send);
        Assert.Equal("ERR the shot could not be stored (No space OK 1); send it again later\n", await AnswerAsync(socket));

        sink.Before = _ => Task.CompletedTask;
        Assert.Equal("OK 1", await SendAsync(Bytes("segy", Shot())));
    }

    [Fact]
    public async Task An_empty_connection_is_ignored()
    {
        Start();
        using Socket socket = await ConnectAsync([]);
        socket.Shutdown(SocketShutdown.Send);
        Assert.Equal("", await AnswerAsync(socket));
        Assert.Empty(sink.Refusals);
    }

    [Fact]
    public async Task An_idle_sender_is_dropped_and_its_last_shot_is_not_taken()
    {
        Start(new() { IdleSeconds = 0.2 });
        using Socket socket = await ConnectAsync(Bytes("su", Shot()));
        Assert.StartsWith("ERR it sent nothing for 0.2 s", await AnswerAsync(socket));
        Assert.Empty(sink.Shots);
    }

    [Fact]
    public async Task Senders_beyond_the_limit_wait_their_turn()
    {
        int inside = 0;
        sink.Before = async _ =>
        {
            Assert.InRange(Interlocked.Increment(ref inside), 1, 2);
            await Task.Delay(5);
            Interlocked.Decrement(ref inside);
        };
        Start(new() { MaxConnections = 2 });
        string[] answers = await Task.WhenAll(Enumerable.Range(1, 12).Select(ffid => SendAsync(Bytes("segd", Shot(ffid)))));

        Assert.All(answers, answer => Assert.Equal("OK 1", answer));
        Assert.Equal(Enumerable.Range(1, 12), sink.Ffids.Order());
    }

    [Fact]
    public async Task Records_with_no_number_are_numbered_by_their_content()
    {
        Start();
        foreach (int seed in new[] { 1, 2, 1 })
            await SendAsync(Bytes("su", Shot(0, seed: seed)));
        Assert.Equal((true, false), (sink.Ffids[0] == sink.Ffids[2], sink.Ffids[0] == sink.Ffids[1]));
    }

    [Fact]
    public void An_address_in_use_is_refused_by_name()
    {
        Start();
        var refusal = Assert.Throws<BadInputException>(() => new TcpIntake(intake.Address, sink, new(), new()));
        Assert.Equal(intake.Address.ToString(), refusal.Origin);
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await stop.CancelAsync();
        await running;
    }

    public void Dispose()
    {
        intake.Dispose();
        stop.Dispose();
    }

    private void Start(IntakeSettings? settings = null)
    {
        intake = new TcpIntake(new IPEndPoint(IPAddress.Loopback, 0), sink, new(), settings ?? new());
        running = intake.RunAsync(stop.Token);
    }

    private Task<string> SendAsync(byte[] bytes) =>
        ShotSender.SendAsync("127.0.0.1", intake.Address.Port, new MemoryStream(bytes), stop.Token);

    private async Task<Socket> ConnectAsync(byte[] bytes)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(intake.Address, stop.Token);
        await socket.SendAsync(bytes, stop.Token);
        return socket;
    }

    private async Task<string> AnswerAsync(Socket socket)
    {
        byte[] answer = new byte[1000];
        int length = 0;
        for (int count = 1; count > 0; length += count)
            count = await socket.ReceiveAsync(answer.AsMemory(length), stop.Token);
        return System.Text.Encoding.UTF8.GetString(answer, 0, length);
    }
}
