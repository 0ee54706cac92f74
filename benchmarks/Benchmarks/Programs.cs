using System.Diagnostics;

namespace Field.Benchmarks;

/// <summary>Runs and times whole processes.</summary>
internal static class Programs
{
    /// <summary>The published program if FIELDQC names it, or else the one built beside this.</summary>
    public static string Fieldqc => Environment.GetEnvironmentVariable("FIELDQC") ?? Path.Combine(AppContext.BaseDirectory, "fieldqc");

    /// <summary>With 64 velocities. NaN where it is not on the PATH.</summary>
    public static double Suvelan(string gathers, string spectra) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(':').Any(at => File.Exists(Path.Combine(at, "suvelan")))
            ? Seconds(["sh", "-c", "exec suvelan nv=64 fv=1500 dv=50 <\"$0\" >\"$1\"", gathers, spectra])
            : double.NaN;

    /// <param name="isPinned">Hold it to one core.</param>
    /// <param name="isNarrow">Hold it to 128-bit vectors, as on NEON.</param>
    public static double Seconds(string[] words, bool isPinned = false, bool isNarrow = false)
    {
        words = [.. isPinned && OperatingSystem.IsLinux() ? (string[])["taskset", "-c", "0"] : [], .. words];
        ProcessStartInfo start = new(words[0], words[1..]) { RedirectStandardOutput = true, RedirectStandardError = true };
        if (isNarrow)
            start.Environment["DOTNET_EnableAVX2"] = "0";
        long began = Stopwatch.GetTimestamp();
        using Process process = Process.Start(start)!;
        Task<string> log = process.StandardError.ReadToEndAsync();
        process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? Stopwatch.GetElapsedTime(began).TotalSeconds
            : throw new InvalidOperationException($"{start.FileName} exited with {process.ExitCode}: {log.Result}");
    }
}
