using System.Diagnostics;

namespace Field.Appliance;

/// <summary>Tells how long work is going, once it has turned out to be long: in place on a terminal, and as a few lines in a log.</summary>
internal sealed class Progress(TextWriter log, string what, long total) : IDisposable
{
    private readonly bool inPlace = log == Console.Error && !Console.IsErrorRedirected;
    private readonly long started = Stopwatch.GetTimestamp();
    private TimeSpan next = TimeSpan.FromSeconds(1);
    private int width;

    /// <summary>For work that cannot say how far it has got.</summary>
    public static async Task WhileAsync(TextWriter log, string what, Task work)
    {
        long started = Stopwatch.GetTimestamp();
        for (int wait = 2; await Task.WhenAny(work, Task.Delay(TimeSpan.FromSeconds(wait))) != work; wait = 10)
            log.WriteLine($"{what}: {Stopwatch.GetElapsedTime(started).TotalSeconds:0} s so far");
        await work;
    }

    public void Report(long done, string? detail = null)
    {
        TimeSpan elapsed = Stopwatch.GetElapsedTime(started);
        if (elapsed < next)
            return;
        next = elapsed + TimeSpan.FromSeconds(inPlace ? 0.2 : 5);
        string text = $"{what}: {Math.Clamp(100 * done / Math.Max(total, 1), 0, 100)}%{(detail is null ? "" : $", {detail}")}";
        if (inPlace)
            log.Write($"{text.PadRight(width = Math.Max(width, text.Length))}\r");
        else
            log.WriteLine(text);
    }

    public void Dispose()
    {
        if (width > 0)
            log.Write($"{new string(' ', width)}\r");
    }
}
