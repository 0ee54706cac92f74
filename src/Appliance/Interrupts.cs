using System.Runtime.InteropServices;

namespace Field.Appliance;

/// <summary>
/// Turns Ctrl+C and SIGTERM into a cancellation, and ends a command that has not stopped half a minute later.
/// System.CommandLine's own handler starts only once a command first waits, and one that reads a file may never wait.
/// </summary>
internal sealed class Interrupts : IDisposable
{
    private readonly CancellationTokenSource source;
    private readonly PosixSignalRegistration interrupt, terminate;

    public Interrupts(CancellationToken cancel)
    {
        source = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
    }

    public CancellationToken Token => source.Token;

    public void Dispose()
    {
        interrupt.Dispose();
        terminate.Dispose();
        source.Dispose();
    }

    private void Stop(PosixSignalContext context)
    {
        context.Cancel = true;
        int code = context.Signal == PosixSignal.SIGINT ? 130 : 143;
        Task.Delay(TimeSpan.FromSeconds(30)).ContinueWith(_ => Environment.Exit(code), TaskScheduler.Default);
        try
        {
            source.Cancel();
        }
        catch (ObjectDisposedException)
        {
            // The command ended as the signal came.
        }
    }
}
