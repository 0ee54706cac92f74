// Runs the test classes that are named, in this process. `dotnet test` cannot: it needs a whole SDK of the emulated kind.
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using Xunit.Runners;

Console.WriteLine($"{RuntimeInformation.ProcessArchitecture}, NEON {(AdvSimd.Arm64.IsSupported ? "on" : "off")}");
bool isSound = AdvSimd.Arm64.IsSupported;
foreach (string name in args)
{
    string assembly = Path.Combine(AppContext.BaseDirectory, $"{string.Join('.', name.Split('.')[..3])}.dll");
    TaskCompletionSource<ExecutionCompleteInfo> done = new();
    AssemblyRunner runner = AssemblyRunner.WithoutAppDomain(assembly);
    runner.OnTestFailed = test => Console.WriteLine($"FAILED {test.TestDisplayName}: {test.ExceptionMessage}\n{test.ExceptionStackTrace}");
    runner.OnErrorMessage = error => done.TrySetException(new InvalidOperationException($"{name}: {error.ExceptionMessage}"));
    runner.OnExecutionComplete = result => done.TrySetResult(result);
    runner.Start(name);

    // A class that has been renamed has no tests, and must not pass for that.
    ExecutionCompleteInfo result = await done.Task;
    int passed = result.TotalTests - result.TestsFailed - result.TestsSkipped;
    isSound &= passed > 0 && passed == result.TotalTests;
    Console.WriteLine($"{name}: {passed} of {result.TotalTests} passed in {result.ExecutionTime:0.0} s");
}
return isSound ? 0 : 1;
