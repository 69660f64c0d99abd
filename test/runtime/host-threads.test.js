const assert = require('node:assert/strict');
const { simulate } = require('./programs');

describe('host threads in a CUDA program', () => {
  it('have their own device, and follow the stream of the callback that starts them', () => {
    const source = `#include <pthread.h>
      int *result;
      pthread_t reader;
      __global__ void produce(int *out) { *out = 42; }
      void *consume(void *) {
        int device;
        cudaGetDevice(&device);
        printf("%d on %d, ", *result, device);
        return nullptr;
      }
      int main() {
        cudaSetDevice(1);
        cudaStream_t stream;
        cudaStreamCreate(&stream);
        cudaMallocHost(&result, sizeof *result);
        produce<<<1, 1, 0, stream>>>(result);
        cudaLaunchHostFunc(stream, [](void *) { pthread_create(&reader, nullptr, consume, nullptr); }, nullptr);
        pthread_join(reader, nullptr);
        int device;
        cudaGetDevice(&device);
        printf("main on %d", device);
        return cudaFreeHost(result);
      }`;
    const { stdout, findings } = simulate('threads.cu', source, { flags: ['--devices', '2'] });
    assert.deepEqual([stdout, findings], ['42 on 0, main on 1', []]);
  });

  it('are unsupported where they must wait for each other in turn', () => {
    const source = `#include <pthread.h>
      #include <semaphore.h>
      sem_t ping, pong;
      void *answer(void *) { sem_post(&ping); sem_wait(&pong); return nullptr; }
      int main() {
        pthread_t other;
        pthread_create(&other, nullptr, answer, nullptr);
        sem_wait(&ping);
        sem_post(&pong);
      }`;
    const [{ rule, line, message }] = simulate('turns.cpp', source).findings;
    assert.deepEqual([rule, line], ['run.unsupported', 4]);
    assert.match(message, /host threads that wait for each other/);
  });
});
